"""Rows, the hash chain and the projections' tables, on SQLite or PostgreSQL. It knows no rule."""
