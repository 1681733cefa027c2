"""Results as files (CSV, workbooks, calendars, reports) and as HTML, for the command line and the pages alike."""
