"""Notices, tables and result pages into facts. Nothing here knows the ledger."""
