"""Reads our own forms again, from the cells that are printed, so that what was edited there comes in."""
