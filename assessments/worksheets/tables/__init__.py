"""Finds every table of a file, and makes one worksheet of those that belong to the FMEA."""
