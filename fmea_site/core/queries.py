"""Values that a page reads from its query or form without a Django form."""

from typing import Any

from django.http import Http404


def number_in(values: Any, name: str) -> int | None:
    """An id or a round's number from a query or form. Something else there names nothing that exists."""
    text = values.get(name, "").strip()
    if text and not (text.isdecimal() and len(text) < 10):
        raise Http404
    return int(text) if text else None
