"""What a round is rated against: live while it is open, from its snapshot once it is closed."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from django.http import Http404

from assessments.beliefs import FACTORS
from assessments.levels import wording
from assessments.models import FailureMode, Project, Round, RoundSnapshot
from assessments.models.failure_mode import TEXT_FIELDS
from fmea_site.core.text import fold, natural_key, search_words

T = TypeVar("T")


class Rater(NamedTuple):
    id: int
    name: str
    weights: tuple[float, ...]
    importance: tuple[str, ...]


class Row(NamedTuple):
    """A failure mode as it stands in a round's worksheet."""

    id: int
    ref: str
    item: str
    function: str
    name: str
    effect: str
    cause: str
    prevention: str
    detection_controls: str
    saving: Decimal | None
    extra: list[list[str]]


@dataclass(frozen=True)
class Setup:
    method: str
    scale: int
    conflict_level: int | None
    top_n: int
    currency: str
    levels: dict[str, list[str]]
    roster: list[Rater]

    def rater_names(self) -> dict[int, str]:
        """By member id. In a closed round, as they were called then."""
        return {rater.id: rater.name for rater in self.roster}


@dataclass(frozen=True)
class Worksheet:
    rows: list[Row]

    @cached_property
    def index(self) -> dict[int, int]:
        return {row.id: position for position, row in enumerate(self.rows)}

    @cached_property
    def items(self) -> list[str]:
        return list(dict.fromkeys(row.item for row in self.rows if row.item))

    @cached_property
    def _search_texts(self) -> list[str]:
        return [fold(" ".join([getattr(row, field) for field in TEXT_FIELDS])) for row in self.rows]

    @cached_property
    def _alphabetical(self) -> dict[str, list[int]]:
        return {}

    def alphabetical_places(self, field: str) -> list[int]:
        """Each row's place when sorted by a text field, with FM2 before FM10. Equal texts share a place."""
        if field not in self._alphabetical:
            keys = [natural_key(getattr(row, field)) for row in self.rows]
            places = {key: place for place, key in enumerate(sorted(set(keys)))}
            self._alphabetical[field] = [places[key] for key in keys]
        return self._alphabetical[field]

    def position_of(self, mode_id: int) -> int:
        if mode_id not in self.index:
            raise Http404
        return self.index[mode_id]

    def row(self, mode_id: int) -> Row:
        return self.rows[self.position_of(mode_id)]

    def find(self, mode_id: int | None) -> Row | None:
        return self.row(mode_id) if mode_id in self.index else None

    def matches(self, search: str = "", item: str = "") -> list[bool]:
        """For each row, whether it holds every word of `search` and belongs to `item`."""
        found = [row.item == item for row in self.rows] if item else [True] * len(self.rows)
        for word in search_words(search):
            found = [so_far and word in text for so_far, text in zip(found, self._search_texts, strict=True)]
        return found


class StampedCache:
    """A few recent values, each kept until its owner's stamp changes. The values are shared: never alter one."""

    def __init__(self, size: int) -> None:
        self.size = size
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
            while len(self.entries) > self.size:
                self.entries.popitem(last=False)
        return value


_worksheets = StampedCache(8)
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
    if frozen := _frozen(round, "worksheet"):
        return Worksheet([Row(**row | {"saving": row["saving"] and Decimal(row["saving"])}) for row in frozen[0]])
    active = FailureMode.objects.filter(project=round.project_id, status=FailureMode.Status.ACTIVE)
    return Worksheet([Row(*values) for values in active.values_list(*Row._fields)])


def setup_of(round: Round) -> Setup:
    if round.closed:
        return _setups.get(round.pk, round.stamp, lambda: _frozen_setup(round), _unchanged(round))
    return _live_setup(round.project)


def _live_setup(project: Project) -> Setup:
    by_factor = [f"{factor}_{part}" for part in ("weight", "importance") for factor in FACTORS]
    raters = project.members.filter(rates=True, removed_at=None).values_list("id", "name", *by_factor)
    return Setup(
        method=project.method,
        scale=project.scale,
        conflict_level=project.conflict_level,
        top_n=project.top_n,
        currency=project.currency,
        levels=wording(project.scale, project.levels),
        roster=[Rater(pk, name, tuple(map(float, rest[:3])), tuple(rest[3:])) for pk, name, *rest in raters],
    )


def levels_of(round: Round) -> dict[str, list[str]]:
    return setup_of(round).levels if round.closed else wording(round.project.scale, round.project.levels)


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
    rows = [
        row._asdict() | {"saving": None if row.saving is None else str(row.saving)}
        for row in read_worksheet(round).rows
    ]
    RoundSnapshot.objects.create(round=round, settings=settings, roster=roster, worksheet=rows)
