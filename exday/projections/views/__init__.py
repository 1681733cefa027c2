"""What the events look like to a reader. Nothing here reads a table."""
