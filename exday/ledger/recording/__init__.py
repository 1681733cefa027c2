"""Making an entry: from files or words to facts, a plan, and stored rows."""
