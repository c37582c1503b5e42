"""Finds the effects and failures that repeat a text, and reads what has been said about their severity."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

from assessments.models import Decision, EffectLink, FailureMode, Project, Rating, Round
from assessments.services.setup import StampedCache
from fmea_site.core.database import batches, read_snapshot
from fmea_site.core.text import caseless

ACTIVE = FailureMode.Status.ACTIVE


class Severity(NamedTuple):
    """One member's rating of one effect."""

    belief: str
    reason: str
    done: bool
    # The text that it was rated on, if that has changed since.
    rated_text: str | None
    entered_by: int | None
    updated_at: datetime


class Cause(NamedTuple):
    id: int
    ref: str
    text: str


@dataclass(eq=False)
class Repeat:
    id: int
    name: str
    kept_apart: bool
    # Equal for those that may be joined.
    key: Hashable


@dataclass(eq=False)
class RepeatedFailure(Repeat):
    function: int | None
    place: str
    active: bool
    causes: list[Cause] = field(default_factory=list)
    effects: list["RepeatedEffect"] = field(default_factory=list)

    @property
    def failures(self) -> list["RepeatedFailure"]:
        return [self]


@dataclass(eq=False)
class RepeatedEffect(Repeat):
    where: str
    row: int | None
    stand_in: int | None
    failures: list[RepeatedFailure] = field(default_factory=list)
    # By member id.
    ratings: dict[int, Severity] = field(default_factory=dict)
    decision: Decision | None = None

    @cached_property
    def beliefs(self) -> Hashable:
        """Equal for effects that score alike, whatever the method, roster and weights."""
        said = frozenset((member, rating.belief) for member, rating in self.ratings.items() if rating.belief)
        return said, self.decision and self.decision.belief


R = TypeVar("R", RepeatedEffect, RepeatedFailure)


@dataclass
class Repeats:
    """Sets of one text each, in the worksheet's order."""

    effects: list[list[RepeatedEffect]]
    failures: list[list[RepeatedFailure]]


def find_repeats(project: Project, only: Collection[int] | None = None) -> Repeats:
    """By the texts alone. `only` keeps the sets that concern one of these failures."""
    plain, failures = cache(caseless), _failures(project)
    rows = project.failure_modes.filter(status=ACTIVE).values_list("failure", "id", "ref", "cause")
    ordered = {}
    for failure_id, pk, ref, cause in rows:
        ordered[failure_id] = failures[failure_id]
        failures[failure_id].causes.append(Cause(pk, ref, cause))
    fields = ("effect", "effect__name", "effect__kept_apart", "effect__where", "effect__row", "effect__stand_in")
    links = EffectLink.objects.filter(failure__project=project, effect__status=ACTIVE).values_list("failure", *fields)
    effects: dict[int, RepeatedEffect] = {}
    for failure_id, pk, name, kept_apart, where, row, stand_in in links:
        failure = failures[failure_id]
        if pk not in effects:
            # Blank effects have nothing in common, unless they are those of one failure mode.
            effects[pk] = RepeatedEffect(
                pk, name, kept_apart, (plain(name) or failure.key, where), where, row, stand_in
            )
        effects[pk].failures.append(failure)
        failure.effects.append(effects[pk])
    active = [failure for failure in (ordered | failures).values() if failure.active]
    used = dict.fromkeys(effect for failure in active for effect in failure.effects)
    return Repeats(_sets(used, only), _sets(active, only))


def _failures(project: Project) -> dict[int, RepeatedFailure]:
    plain, found = cache(caseless), {}
    texts = ("function__element__number", "function__element__name", "function__name", "function__requirement")
    fields = ("id", "name", "kept_apart", "status", "function", "function__element__parent", *texts)
    for pk, name, kept_apart, status, function, parent, *above in project.failures.values_list(*fields):
        key = (parent, *(plain(text or "") for text in (*above, name)))
        place = " · ".join(filter(None, above[1:3]))
        found[pk] = RepeatedFailure(pk, name, kept_apart, key, function, place, status == ACTIVE)
    return found


def _sets(parts: Iterable[R], only: Collection[int] | None) -> list[list[R]]:
    by_text = defaultdict(list)
    for part in parts:
        by_text[part.key].append(part)
    sets = [each for each in by_text.values() if len(each) > 1]
    if only is None:
        return sets
    return [each for each in sets if any(failure.id in only for part in each for failure in part.failures)]


def rated_repeats(round: Round, only: Collection[int] | None = None) -> Repeats:
    """With the round's severities, also those of members who are off the roster now."""
    repeats = find_repeats(round.project, only)
    effects = [effect for each in repeats.effects for effect in each]
    effects += [effect for each in repeats.failures for failure in each for effect in failure.effects]
    by_cell: dict[Any, RepeatedEffect] = {effect.stand_in or effect.row: effect for effect in effects}
    fields = (
        "failure_mode",
        "member",
        "severity",
        "severity_reason",
        "done",
        "rated_texts",
        "entered_by",
        "updated_at",
    )
    for cells in batches(by_cell):
        given = Rating.objects.filter(round=round, failure_mode__in=cells).exclude(severity="", severity_reason="")
        for cell, member, belief, reason, done, marks, scribe, at in given.values_list(*fields):
            done = bool(belief) and (done or round.number == 1 or at > round.opened_at)
            by_cell[cell].ratings[member] = Severity(belief, reason, done, (marks or {}).get("severity"), scribe, at)
        for decision in round.decisions.filter(failure_mode__in=cells, factor="severity", belief__gt=""):
            by_cell[decision.failure_mode_id].decision = decision
    return repeats


class RepeatCounts(NamedTuple):
    effects: int
    failures: int


_counts = StampedCache(32)


def count_repeats(project: Project) -> RepeatCounts:
    """The texts that repeat and are not settled. No rating has a say in this, so anyone may be shown it."""

    def count() -> RepeatCounts:
        repeats = find_repeats(project)
        unsettled = (
            sum(not all(part.kept_apart for part in each) for each in sets)
            for sets in (repeats.effects, repeats.failures)
        )
        return RepeatCounts(*unsettled)

    with read_snapshot():
        stamp = Project.objects.filter(pk=project.pk).values_list("stamp", flat=True).first()
        return _counts.get(project.pk, stamp, count)
