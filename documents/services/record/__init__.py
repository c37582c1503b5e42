"""The FMEA of record as plain data: what a form shows, a release freezes, and changes are found in."""
