"""How deep the sweeps go. A quick run has every test, but fewer routes and seeds in each."""

quick = False  # set for each file by tests/ci.py


def share_of(items, part, parts):
    """All of them or, in a quick run, the share that falls to this one of a test's `parts` cases."""
    return items[part::parts] if quick else items


def few_of(items, share=4):
    """All of them or, in a quick run, one in `share`."""
    return share_of(items, 0, share)
