"""How deep the sweeps go. A quick run has every test, and every route, but fewer combinations."""

quick = False  # set by tests/conftest.py


def share_of(items, part, parts):
    """All of them or, in a quick run, the share that falls to this one of a test's `parts` cases."""
    return items[part::parts] if quick else items
