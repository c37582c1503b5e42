"""Joins effects and failures whose texts differ only in case and spacing."""
