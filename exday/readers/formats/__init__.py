"""Text, numbers, dates, tables and containers. Nothing here knows an exchange."""
