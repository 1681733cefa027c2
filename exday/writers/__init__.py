"""Results as CSV files and workbooks, for the command line and the pages alike."""
