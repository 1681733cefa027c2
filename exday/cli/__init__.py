"""The `exday` command. It only parses and shows."""
