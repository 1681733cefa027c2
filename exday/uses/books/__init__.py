"""Carrying a book of positions across actions."""
