"""The number that is proposed for a disputed cell, and when deciding takes a reason."""

from django.utils.translation import gettext as _

from assessments.beliefs import Belief
from assessments.services.setup import Setup
from assessments.services.team_values import Said, named_mean, team_mean, whole


def proposed_level(said: Said, setup: Setup) -> int | None:
    """The rating of record that the cell has without a decision."""
    return whole(team_mean(said, setup.doubt)) or None


def levels_to_choose_from(said: Said, average: int) -> list[int]:
    """Empty if somebody gave the average. Otherwise the levels that were given, with a range by its middle."""
    spans = {(low, high) for belief, _weight in said for low, high, _mass in belief.shares}
    if any(low <= average <= high for low, high in spans):
        return []
    return sorted({whole((low + high) / 2) for low, high in spans}, reverse=True)


def overruled_severity(said: Said, level: int, scale: int) -> int | None:
    """The highest severity above `level` that is an expert's own whole number, or a high one that they name at all."""
    high = 9 if scale == 10 else scale
    higher = [belief.highest if belief.highest >= high > level else whole(named_mean(belief)) for belief, _w in said]
    return max((each for each in higher if each > level), default=None)


def why_reason_is_needed(decided: Belief, factor: str, said: Said, setup: Setup) -> str:
    """Empty if the decision may stand without one."""
    if (proposed := proposed_level(said, setup)) is None:
        return _("Say why the team decided so: nobody has rated this.")
    if decided.shares != ((proposed, proposed, 1),):
        return _("Say why the team decided so: it departs from the average, %s.") % proposed
    if factor == "severity" and (higher := overruled_severity(said, proposed, setup.scale)):
        return _("Say why the team decided so: it overrules a severity of %s.") % higher
    return ""
