"""Questions about products and actions on a day."""
