"""What a round is rated against: live while it is open, from its snapshot once it is closed."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar, cast

from django.db import DEFAULT_DB_ALIAS
from django.db.models import QuerySet

from assessments.beliefs import FACTORS
from assessments.levels import Lines, with_labels, wording
from assessments.models import Effect, FailureMode, Member, Project, Round, RoundSnapshot
from assessments.services.worksheet import Row, SharedEffect, Worksheet
from fmea_site.core.database import read_snapshot
from fmea_site.core.prepared import prepared_values

T = TypeVar("T")

FIRST_SETTINGS = ("method", "scale", "conflict_level", "top_n", "currency")
LATER_SETTINGS = ("doubt", "factors", "form", "labels", "acceptability")


class Rater(NamedTuple):
    id: int
    name: str
    weights: tuple[float, ...]
    importance: tuple[str, ...]


@dataclass(frozen=True)
class Setup:
    method: str
    scale: int
    conflict_level: int | None
    top_n: int
    currency: str
    levels: dict[str, list[str]]
    roster: list[Rater]
    # The snapshot of a round that was closed before these existed means the defaults.
    doubt: str = "frame"
    factors: int = 3
    form: str = "plain"
    labels: Lines = field(default_factory=dict)
    acceptability: list[list[str]] = field(default_factory=list)

    @property
    def rated_factors(self) -> tuple[str, ...]:
        return FACTORS[: self.factors]

    @property
    def worded_levels(self) -> Lines:
        return with_labels(self.levels, self.labels, self.factors)

    @property
    def has_action_priority(self) -> bool:
        return self.scale == 10 and self.factors == 3

    @property
    def goes_by_matrix(self) -> bool:
        """Whether the matrix's class stands in for Action Priority."""
        return self.factors == 2 and bool(self.acceptability)

    @property
    def has_priority(self) -> bool:
        return self.has_action_priority or self.goes_by_matrix

    def rater_names(self) -> dict[int, str]:
        """By member id. In a closed round, as they were called then."""
        return {rater.id: rater.name for rater in self.roster}


class StampedCache:
    """A few recent values, each kept until its owner's stamp changes. The values are shared: never alter one."""

    def __init__(self, size: int, weight: Callable[[Any], int] | None = None) -> None:
        """`size` limits the number of values or, if they have a `weight`, the sum of that."""
        self.size, self.weight = size, weight
        self.entries: OrderedDict[Any, tuple[Any, Any]] = OrderedDict()
        self.lock = threading.Lock()

    def get(self, key: Any, stamp: Any, load: Callable[[], T], still_holds: Callable[[], bool] = lambda: True) -> T:
        """`still_holds` is asked after loading: what was loaded after the stamp moved on must not be kept under it."""
        with self.lock:
            entry = self.entries.get(key)
            if entry is not None and entry[0] == stamp:
                self.entries.move_to_end(key)
                return cast(T, entry[1])
        value = load()
        if not still_holds():
            return value
        with self.lock:
            self.entries[key] = (stamp, value)
            self.entries.move_to_end(key)
            while self._load() > self.size and len(self.entries) > 1:
                self.entries.popitem(last=False)
        return value

    def _load(self) -> int:
        return sum(self.weight(value) for _stamp, value in self.entries.values()) if self.weight else len(self.entries)

    def forget(self, key: Any) -> None:
        with self.lock:
            self.entries.pop(key, None)


def cache_of_rows(count: Callable[[Any], int]) -> StampedCache:
    """For values whose size goes by a project's rows: a few of the largest, or those of a hundred small teams."""
    return StampedCache(100_000, lambda value: max(count(value), 1000))


_worksheets = cache_of_rows(lambda worksheet: len(worksheet.rows))
_setups = StampedCache(32)


def open_worksheet(project: Project) -> Worksheet:
    """The worksheet as it is now, even if the current round is closed."""
    return worksheet_of(Round(project=project))


def worksheet_of(round: Round) -> Worksheet:
    """Cached. Inside a write, use `read_worksheet`: the stamp is new before the rows are."""
    if round.closed:
        key, stamp, unchanged = round.pk, round.stamp, _unchanged(round)
    else:
        key, stamp, unchanged = None, round.project.stamp, _unchanged(round.project)
    return _worksheets.get((round.project_id, key), stamp, lambda: read_worksheet(round), unchanged)


def _unchanged(owner: Project | Round) -> Callable[[], bool]:
    return lambda: type(owner).objects.filter(pk=owner.pk, stamp=owner.stamp).exists()


def _frozen(round: Round, *fields: str) -> tuple[Any, ...] | None:
    """None for an open round, and for one that was reopened after the caller read it."""
    return RoundSnapshot.objects.filter(round=round).values_list(*fields).first() if round.closed else None


def read_worksheet(round: Round) -> Worksheet:
    if frozen := _frozen(round, "worksheet", "effects"):
        rows = [Row(**row | {"saving": row["saving"] and Decimal(row["saving"])}) for row in frozen[0]]
        return Worksheet.of(rows, (SharedEffect(**effect) for effect in frozen[1]))
    active = FailureMode.objects.filter(project=round.project_id, status=FailureMode.Status.ACTIVE)
    shared = Effect.objects.filter(project=round.project_id, stand_in__isnull=False).order_by()
    with read_snapshot():
        rows = [Row(*values) for values in active.values_list(*Row._fields)]
        effects = shared.values_list("stand_in", "id", "name", "where")
        return Worksheet.of(rows, map(SharedEffect._make, effects))


def setup_of(round: Round) -> Setup:
    if round.closed:
        return _setups.get(round.pk, round.stamp, lambda: _frozen_setup(round), _unchanged(round))
    return _live_setup(round.project)


@prepared_values(Member, "id", "name", *(f"{factor}_{part}" for part in ("weight", "importance") for factor in FACTORS))
def _raters(project_id: int) -> QuerySet[Member]:
    return Member.objects.filter(project=project_id, rates=True, removed_at=None)


def raters_of(project: Project) -> list[Member]:
    """Today's roster, as `only("name")` would give it."""
    return [Member.from_db(DEFAULT_DB_ALIAS, ["id", "name"], rater[:2]) for rater in _raters(project.pk)]


def _live_setup(project: Project) -> Setup:
    raters = _raters(project.pk)
    return Setup(
        **{name: getattr(project, name) for name in (*FIRST_SETTINGS, *LATER_SETTINGS)},
        levels=wording(project),
        roster=[Rater(pk, name, tuple(map(float, rest[:3])), tuple(rest[3:])) for pk, name, *rest in raters],
    )


def levels_of(round: Round) -> Lines:
    """As experts read them."""
    project = round.project
    return (
        setup_of(round).worded_levels
        if round.closed
        else with_labels(wording(project), project.labels, project.factors)
    )


def _frozen_setup(round: Round) -> Setup:
    if (frozen := _frozen(round, "settings", "roster")) is None:
        return _live_setup(round.project)
    settings, roster = frozen
    raters = [Rater(each["id"], each["name"], tuple(each["weights"]), tuple(each["importance"])) for each in roster]
    return Setup(**settings, roster=raters)


def freeze(round: Round) -> None:
    """Snapshot a round that is about to close."""
    settings = dict(vars(setup_of(round)))
    roster = [rater._asdict() for rater in settings.pop("roster")]
    worksheet = read_worksheet(round)
    rows = [row._asdict() | {"saving": None if row.saving is None else str(row.saving)} for row in worksheet.rows]
    effects = [effect._asdict() for effect in worksheet.effects.values()]
    RoundSnapshot.objects.create(round=round, settings=settings, roster=roster, worksheet=rows, effects=effects)
