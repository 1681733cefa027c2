"""What-ifs and sweeps."""
