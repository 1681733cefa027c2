"""Setting what the readers found against the ledger: which share, which action, and which facts follow."""
