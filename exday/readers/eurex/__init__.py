"""What Eurex publishes: notices, pages, tables and the price file."""
