"""The history and the room are drawn by `assessments`, which knows nothing of undoing an import."""

from django import template

from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_ratings
from documents.services.undoing.steps import Undoing, undoing_of

register = template.Library()


@register.simple_tag
def last_import(access: Access) -> Undoing | None:
    return undoing_of(access) if access.facilitates else None


@register.simple_tag
def has_baseline(access: Access) -> bool:
    return access.facilitates and baseline_ratings(access.round).exists()
