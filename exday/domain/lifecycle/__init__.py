"""An action's course: its reach, the ex date, baskets, successors, the end of a product."""
