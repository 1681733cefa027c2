"""What people do with a ledger besides recording: the work list, audits, what-ifs and books."""
