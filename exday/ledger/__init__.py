"""The `Ledger`, and a folder for each of its uses."""
