"""The kinds of corporate action: their terms, their money and their formulas."""
