"""What the outside world said: the lists, their keys, and how facts add up."""
