"""The layouts of position files."""
