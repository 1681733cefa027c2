"""exday's own facts: files, tables and their rows."""
