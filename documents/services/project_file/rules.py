"""What must hold between the values of a project file, as the services make it hold in a project."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import Phase, Project, Role
from assessments.models.action import TARGETS
from assessments.models.failure_mode import STAND_IN
from assessments.models.member import BASELINE
from assessments.models.rating import NO_OPINION
from assessments.services.project_settings import check_settings
from assessments.services.stored_beliefs import is_opinion
from assessments.services.structure.upkeep import UNACCEPTED
from documents.services.project_file.reading import ProjectFile, Row
from documents.services.project_file.releases import check_releases
from documents.services.project_file.structure_rules import check_structure
from documents.services.project_file.values import Fault
from fmea_site.core.text import caseless
from scoring.models import Plan

_NO_ROWS = (*UNACCEPTED, STAND_IN)
_OF_PEOPLE = ("rates", "alias", "removed_at")
_PLAN_FIELDS = ("model", "objective", "limit", "status", "value", "inputs", "solution", "curve")


def check_rules(file: ProjectFile) -> None:
    refuse = file.refuse
    scale, rounds, repeated = file.project["scale"], file.tables["rounds"], _("An earlier row has the same one.")
    _check_settings(file.project, "project")

    refuse("members", "name", _repeats(lambda row: caseless(row["name"]) if is_on_team(row) else None), repeated)
    refuse("members", "role", _repeats(lambda row: row["role"] == BASELINE or None), repeated)
    no_member = _("The baseline is no member: it is not on the roster, has no alias and is not removed.")
    refuse("members", "role", lambda row: row["role"] == BASELINE and any(map(row.get, _OF_PEOPLE)), no_member)
    refuse("members", "alias", _repeats(lambda row: row["alias"]), repeated)
    refuse("members", "alias", lambda row: row["rates"] and not row["alias"], _("A member who rates needs one."))
    refuse("members", "rates", lambda row: row["rates"] and row["role"] == Role.VIEWER, _("A viewer cannot rate."))
    seats = {row["id"]: row for row in file.tables["members"] if row["role"] != BASELINE}
    no_merge = _("A merged seat must be removed, and point to a seat that was still there at the time.")
    refuse("members", "merged_into", lambda row: row["merged_into"] is not None and not _is_merge(row, seats), no_merge)
    refuse("failure_modes", "ref", _repeats(lambda row: row["ref"] or None), repeated)
    no_ref = _("Only a proposal may be without one.")
    refuse("failure_modes", "ref", lambda row: not row["ref"] and row["status"] not in _NO_ROWS, no_ref)

    if not rounds or [row["number"] for row in rounds] != list(range(1, len(rounds) + 1)):
        raise Fault(_("The rounds must be numbered 1, 2, 3 and so on, and there must be at least one."), "rounds")
    closed = {row["number"] for row in rounds if row["phase"] == Phase.CLOSED}
    still_open = _("Only the last round can be open.")
    refuse("rounds", "phase", lambda row: row["number"] not in closed and row is not rounds[-1], still_open)
    too_early = _("The first round cannot follow actions.")
    refuse("rounds", "after_actions", lambda row: row["after_actions"] and row["number"] == 1, too_early)
    if closed != {row["round"] for row in file.tables["snapshots"]}:
        raise Fault(_("Each closed round needs a snapshot, and an open one has none."), "snapshots")
    other_scale = _("This must be the project's scale.")
    refuse("snapshots", "settings.scale", lambda row: row["settings"]["scale"] != scale, other_scale)
    other_factors = _("This must be the project's number of factors.")
    factors = file.project["factors"]
    refuse("snapshots", "settings.factors", lambda row: row["settings"].get("factors", 3) != factors, other_factors)
    for index, row in enumerate(file.tables["snapshots"]):
        _check_settings(row["settings"], f"snapshots.rows[{index}].settings")
    twice = _("An id is listed twice.")
    refuse("snapshots", "roster", lambda row: _has_twins(each["id"] for each in row["roster"]), twice)
    refuse("snapshots", "worksheet", lambda row: _has_twins(each["id"] for each in row["worksheet"]), twice)
    refuse("rounds", "scope", lambda row: _has_twins(row["scope"]), twice)

    undecided = _("A decision needs a rating, such as 7 or 6-8.")
    refuse("decisions", "belief", lambda row: row["belief"] == NO_OPINION, undecided)
    refuse(
        "decisions", "lapsed", lambda row: row["lapsed"] and row["belief"], _("A decision that stands has not lapsed.")
    )
    reversed_ends = _("The lowest chance cannot be above the highest.")
    refuse("estimates", "low", lambda row: row["low"] > row["high"], reversed_ends)
    unsolved = _("Only a plan that has been worked out can be adopted.")
    refuse("plans", "adopted_at", lambda row: row["adopted_at"] and not Plan(status=row["status"]).solved, unsolved)
    _check_plans(file)
    for at, name in enumerate(TARGETS):
        highest, off_scale = scale if at < factors else 0, _("This project's scales have no such level.")
        refuse("actions", name, partial(_exceeds, name, highest), off_scale)
    check_releases(file.tables["releases"], file.tables["approvals"], len(rounds))
    if file.version > 1:
        check_structure(file)
    rows = sum(row["status"] != STAND_IN for row in file.tables["failure_modes"])
    for table, check, count in (
        ("failure_modes", limits.check_failure_modes, rows),
        ("actions", limits.check_actions, sum(not row["deleted_at"] for row in file.tables["actions"])),
        ("ratings", limits.check_ratings, max(rating_counts(file).values(), default=0)),
    ):
        try:
            check(count)
        except ValidationError as error:
            raise Fault(error.messages[0], table) from None


def is_on_team(seat: Row) -> bool:
    return not seat["removed_at"] and seat["role"] != BASELINE


def _exceeds(name: str, highest: int, row: Row) -> bool:
    return bool(row[name] and row[name] > highest)


def _check_settings(settings: Row, place: str) -> None:
    try:
        check_settings(Project(**{name: value for name, value in settings.items() if name != "focus"}))
    except ValidationError as error:
        [(name, messages)] = error.message_dict.items()
        raise Fault(messages[0], f"{place}.{name}") from None


def rating_counts(file: ProjectFile) -> Counter[int]:
    counts: Counter[int] = Counter()
    for row in file.tables["ratings"]:
        counts[row["round"]] += sum(is_opinion(row[factor]) for factor in FACTORS)
    return counts


def plan_of(row: Row) -> Plan:
    return Plan(**{name: row[name] for name in _PLAN_FIELDS})


def _check_plans(file: ProjectFile) -> None:
    modes = {row["id"]: row["id"] for row in file.tables["failure_modes"] if row["status"] not in _NO_ROWS}
    for index, row in enumerate(file.tables["plans"]):
        try:
            plan_of(row).remap(modes, {})
        except ValidationError as error:
            raise Fault(error.messages[0], f"plans.rows[{index}]") from None


def _is_merge(row: Row, seats: dict[int, Row]) -> bool:
    """Each step leads to a later merge, so the steps cannot go round in a circle."""
    target = seats.get(row["merged_into"])
    if target is None or not row["removed_at"]:
        return False
    return target["merged_into"] is None or bool(target["removed_at"] and target["removed_at"] > row["removed_at"])


def _has_twins(ids: Iterable[int]) -> bool:
    return any(count > 1 for count in Counter(ids).values())


def _repeats(key_of: Callable[[Row], Any]) -> Callable[[Row], bool]:
    seen = set()

    def repeats(row: Row) -> bool:
        if (key := key_of(row)) is not None and key in seen:
            return True
        seen.add(key)
        return False

    return repeats
