"""Ratings that waited in a browser without a signal, and so may have been given on a text that has changed."""

from collections.abc import Iterable
from typing import NamedTuple

from assessments.models import Rating
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.changes import changing
from assessments.services.ratings import rater
from assessments.services.setup import worksheet_of
from assessments.services.structure.outdated import text_rated
from fmea_site.core.text import caseless


class Seen(NamedTuple):
    """The `text` that was on show when a factor of a row or stand-in was rated, `at` seconds on the server's clock."""

    cell: int
    factor: str
    text: str
    at: float


def mark_those_on_old_texts(access: Access, member_id: int | None, round_number: int, seen: Iterable[Seen]) -> int:
    """Returns how many are now marked as changed since rated."""
    member = rater(access, member_id)
    # Nearly always nothing has changed, and then the project need not be locked.
    if not (old := _on_old_texts(access, seen)):
        return 0
    marked = 0
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        change.require_open_round(round_number)
        for cell, factor, text, at in _on_old_texts(access, old):
            rating = Rating.objects.filter(round=access.round, failure_mode=cell, member=member).first()
            if rating and getattr(rating, factor) and not _was_given_after(rating, factor, at):
                rating.rated_texts = (rating.rated_texts or {}) | {factor: text}
                rating.save(update_fields=["rated_texts"])
                marked += 1
    return marked


def _on_old_texts(access: Access, seen: Iterable[Seen]) -> list[Seen]:
    worksheet = worksheet_of(access.round)
    texts = ((each, text_rated(worksheet, each.cell, each.factor)) for each in seen)
    return [each for each, text in texts if text is not None and caseless(text) != caseless(each.text)]


def _was_given_after(rating: Rating, factor: str, at: float) -> bool:
    """As on another device, which showed the new text."""
    return bool((rating.typing_times or {}).get(factor, rating.updated_at.timestamp()) > at + 0.001)
