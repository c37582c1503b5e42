"""Beliefs as they are stored: their canonical text, and how many a round holds."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from assessments import limits
from assessments.beliefs import FACTORS, BeliefError, format_belief, parse_belief
from assessments.models import Round
from assessments.models.rating import NO_OPINION

REASONS = tuple(f"{factor}_reason" for factor in FACTORS)
RATING_TEXTS = (*FACTORS, *REASONS)


def canonical(values: Mapping[str, Any], scale: int, fields: Iterable[str] = FACTORS) -> dict[str, Any]:
    """`values` with each belief among `fields` as it is stored. Refuses with every faulty field at once."""
    cleaned, errors = dict(values), {}
    for field in fields:
        if field in values:
            typed = (values[field] or "").strip()
            try:
                cleaned[field] = format_belief(parse_belief(typed, scale)) or (NO_OPINION if typed else "")
            except BeliefError as error:
                errors[field] = str(error)
    if errors:
        raise ValidationError(errors)
    return cleaned


def is_opinion(stored: str) -> bool:
    return stored not in ("", NO_OPINION)


def opinion(stored: str) -> str:
    return stored if is_opinion(stored) else ""


def count_ratings(round: Round, added: int) -> None:
    if added:
        round.rating_count += added
        limits.check_ratings(round.rating_count)
        round.save(update_fields=["rating_count"])
