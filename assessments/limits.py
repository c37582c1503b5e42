"""How large a project may grow."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

FAILURE_MODES = 20_000
MEMBERS = 100
RATINGS_PER_ROUND = 1_000_000  # one rating is one member's belief about one cell
ACTIONS = 500
TEXT_LENGTH = 10_000
PARTS = 60_000  # of each kind: elements, functions, failures, effects
TREE_DEPTH = 20
EFFECTS_PER_FAILURE = 50


def check_failure_modes(count: int) -> None:
    _check(count, FAILURE_MODES, _("A project holds at most {limit} failure modes."))


def check_members(count: int) -> None:
    _check(count, MEMBERS, _("A project holds at most {limit} members."))


def check_ratings(count: int) -> None:
    _check(count, RATINGS_PER_ROUND, _("A round holds at most {limit} ratings."))


def check_actions(count: int) -> None:
    _check(count, ACTIONS, _("A project holds at most {limit} actions."))


def check_parts(count: int) -> None:
    _check(count, PARTS, _("A project holds at most {limit} each of elements, functions, failures and effects."))


def check_effects(count: int) -> None:
    _check(count, EFFECTS_PER_FAILURE, _("A failure mode has at most {limit} effects."))


def _check(count: int, limit: int, message: str) -> None:
    if count > limit:
        raise ValidationError(message.format(limit=f"{limit:,}"), code="limit")
