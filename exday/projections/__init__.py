"""What the events look like to a reader."""
