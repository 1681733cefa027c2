"""From one of Eurex's pages to facts, set against what is on record."""
