"""From the values of `exday enter` and of a what-if to ordinary facts."""
