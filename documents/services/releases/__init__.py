"""Freezing the FMEA, having it approved, and reading what was frozen."""
