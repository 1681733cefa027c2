"""The event-sourced application: recording, asking, verifying, and storage."""
