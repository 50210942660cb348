"""Reports on results: tables, statistical tests and charts."""
