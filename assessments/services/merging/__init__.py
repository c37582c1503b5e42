"""Making one seat of two that belong to the same person."""
