"""The stored rows as entries, facts and events."""
