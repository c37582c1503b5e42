"""Undoing an import. It compares the tables before and after, so it need not know what an import stores."""
