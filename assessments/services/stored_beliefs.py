"""Beliefs as they are stored: their canonical text, and how many a round holds."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS, BeliefError, format_belief, parse_labelled
from assessments.models import Project, Round
from assessments.models.rating import NO_OPINION
from fmea_site.core.prepared import prepared_update

REASONS = tuple(f"{factor}_reason" for factor in FACTORS)
RATING_TEXTS = (*FACTORS, *REASONS)
_NO_BELIEF = ("", NO_OPINION)


def canonical(
    values: Mapping[str, Any],
    scale: int,
    fields: Iterable[str] = FACTORS,
    labels: Mapping[str, Sequence[str]] | None = None,
) -> dict[str, Any]:
    """`values` with each belief among `fields` as it is stored. Refuses with every faulty field at once."""
    cleaned, errors = dict(values), {}
    for field in fields:
        if field in values:
            typed = (values[field] or "").strip()
            try:
                belief = parse_labelled(typed, scale, (labels or {}).get(field, ()))
                cleaned[field] = format_belief(belief) or (NO_OPINION if typed else "")
            except BeliefError as error:
                errors[field] = str(error)
    if errors:
        raise ValidationError(errors)
    return cleaned


def canonical_rating(values: Mapping[str, Any], project: Project) -> dict[str, Any]:
    """Beliefs and reasons on the project's scale. Without detection, an empty one is dropped and any other refused."""
    cleaned = canonical(values, project.scale, labels=project.labels)
    if project.factors == 2:
        for field in (FACTORS[2], REASONS[2]):
            if is_opinion(cleaned.pop(field, None) or ""):
                raise ValidationError({field: no_detection()})
    return cleaned


def of_factors(values: Mapping[str, Any], factors: Sequence[str]) -> dict[str, Any]:
    """The beliefs and reasons of these factors."""
    return {field: value for field, value in values.items() if field.removesuffix("_reason") in factors}


def no_detection() -> str:
    return _("This project rates severity and occurrence only.")


def is_opinion(stored: str) -> bool:
    return stored not in _NO_BELIEF


def opinions_in(texts: Sequence[str]) -> int:
    """Of a rating's RATING_TEXTS. Spelt out, since an import asks this of every rating."""
    return (texts[0] not in _NO_BELIEF) + (texts[1] not in _NO_BELIEF) + (texts[2] not in _NO_BELIEF)


def opinion(stored: str) -> str:
    return stored if is_opinion(stored) else ""


@prepared_update
def _store_count(round_id: int, count: int) -> None:
    Round.objects.filter(pk=round_id).update(rating_count=count)


def count_ratings(round: Round, added: int) -> None:
    if added:
        round.rating_count += added
        limits.check_ratings(round.rating_count)
        _store_count(round.pk, round.rating_count)
