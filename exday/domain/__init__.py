"""The rules: from facts to product events, with no I/O."""
