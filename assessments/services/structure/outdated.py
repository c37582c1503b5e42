"""Ratings that were given before their text changed. They still count, but are not done until kept or changed."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from assessments.beliefs import FACTORS
from assessments.models import Rating, Round
from assessments.services.worksheet import Worksheet
from fmea_site.core.database import batches
from fmea_site.core.text import caseless

RESTS_ON = {
    "severity": ("effect",),
    "occurrence": ("cause", "prevention"),
    "detection": ("cause", "detection_controls"),
}
# By row or stand-in, then by factor: the old and the new text.
Rewrites = Mapping[int, Mapping[str, tuple[str, str]]]


def rewrites_between(old: Any, new: Any) -> dict[str, tuple[str, str]]:
    """For the occurrence and detection of two states of a row. Severity goes by the effect's own text."""
    return {factor: (_text(old, factor), _text(new, factor)) for factor in FACTORS[1:]}


def _text(row: Any, factor: str) -> str:
    return "\n".join(getattr(row, field) for field in RESTS_ON[factor]).strip()


def mark_outdated(round: Round, rewrites: Rewrites) -> None:
    """A change of case or spacing marks nothing, and a return to the text that was rated takes the mark off.

    A closed round is marked too, unseen: the next round starts from it.
    """
    material = {
        cell: changed
        for cell, factors in rewrites.items()
        if (changed := {factor: texts for factor, texts in factors.items() if caseless(texts[0]) != caseless(texts[1])})
    }
    alike = defaultdict(list)
    for cells in batches(material):
        stored = Rating.objects.filter(round=round, failure_mode__in=cells)
        for pk, cell, marks, *beliefs in stored.values_list("id", "failure_mode", "rated_texts", *FACTORS):
            now = dict(marks or {})
            for factor, (old, new) in material[cell].items():
                if beliefs[FACTORS.index(factor)] and caseless(now.setdefault(factor, old)) == caseless(new):
                    del now[factor]
            if now != (marks or {}):
                alike[tuple(now.items())].append(pk)
    for marks, ids in alike.items():
        for some in batches(ids):
            Rating.objects.filter(pk__in=some).update(rated_texts=dict(marks) or None)


def text_rated(worksheet: Worksheet, cell: int, factor: str) -> str | None:
    """What a rating of this row or stand-in rests on now. None if it has left the worksheet."""
    if cell in worksheet.effects:
        return worksheet.effects[cell].name
    row = worksheet.find(cell)
    return None if row is None else _text(row, factor)


def still_outdated(marks: dict[str, str] | None, saved: Mapping[str, Any]) -> dict[str, str] | None:
    """After a save. One that names no field keeps the whole rating."""
    return {factor: text for factor, text in (marks or {}).items() if saved and factor not in saved} or None
