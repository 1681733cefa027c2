"""The tables of answers: the projector fills them, the questions read them, and the views shape the results."""
