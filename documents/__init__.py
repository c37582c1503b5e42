"""What goes in, out and on record: imports, exports and the report."""
