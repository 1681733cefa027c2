"""Making an entry: planning it, writing it, four eyes, upgrading, and the `eventsourcing` application."""
