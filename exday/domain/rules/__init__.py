"""Arithmetic and conventions: R, sizes and strikes, payments, rounding, the calendar."""
