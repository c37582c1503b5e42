"""The rows and shared effects of a round, held in memory."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from django.http import Http404

from assessments.models.failure_mode import TEXT_FIELDS
from fmea_site.core.text import fold, natural_key, search_words

T = TypeVar("T")


class Row(NamedTuple):
    """One cause of a failure mode, as it stands in a round's worksheet."""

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
    cause_element: str = ""
    cause_type: str = ""
    cause_function: str = ""
    special_characteristic: str = ""
    filter_code: str = ""
    remarks: str = ""
    no_action_reason: str = ""
    failure: int | None = None
    effect_cells: Sequence[int] = ()

    @property
    def severity_cells(self) -> Sequence[int]:
        """The ids that its severity is rated under: its effects' stand-ins or, if it is flat, its own."""
        return self.effect_cells or (self.id,)


class SharedEffect(NamedTuple):
    """An effect that is rated on its stand-in, `cell`."""

    cell: int
    id: int
    name: str
    where: str


@dataclass(frozen=True)
class Worksheet:
    rows: list[Row]
    # By stand-in, in the order of their first rows.
    effects: dict[int, SharedEffect] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: list[Row], effects: Iterable[SharedEffect]) -> "Worksheet":
        """Keeps those of the effects that the rows have."""
        known = {effect.cell: effect for effect in effects}
        return cls(rows, {cell: known[cell] for row in rows for cell in row.effect_cells})

    @cached_property
    def rows_with(self) -> dict[int, list[Row]]:
        """By stand-in, the rows that have that effect."""
        found: dict[int, list[Row]] = {cell: [] for cell in self.effects}
        for row in self.rows:
            for cell in row.effect_cells:
                found[cell].append(row)
        return found

    @cached_property
    def questions(self) -> frozenset[int]:
        """The ids that are rated: each row, and each shared effect once."""
        return frozenset((*self.index, *self.effects))

    @cached_property
    def failure_count(self) -> int:
        return len({row.failure or -row.id for row in self.rows})

    def place_of(self, cell: int) -> dict[str, int | None]:
        """How the API names what is stored under an id: its row or, for a shared effect, that and its first row."""
        if cell in self.effects:
            return {"failure_mode": self.rows_with[cell][0].id, "effect": self.effects[cell].id}
        return {"failure_mode": cell, "effect": None}

    @cached_property
    def index(self) -> dict[int, int]:
        return {row.id: position for position, row in enumerate(self.rows)}

    @cached_property
    def items(self) -> list[str]:
        return list(dict.fromkeys(row.item for row in self.rows if row.item))

    @cached_property
    def _search_texts(self) -> list[str]:
        return [fold(" ".join([getattr(row, name) for name in TEXT_FIELDS])) for row in self.rows]

    @cached_property
    def _alphabetical(self) -> dict[str, list[int]]:
        return {}

    def alphabetical_places(self, key: str) -> list[int]:
        """Each row's place when sorted by a text field, with FM2 before FM10. Equal texts share a place."""
        if key not in self._alphabetical:
            keys = [natural_key(getattr(row, key)) for row in self.rows]
            places = {each: place for place, each in enumerate(sorted(set(keys)))}
            self._alphabetical[key] = [places[each] for each in keys]
        return self._alphabetical[key]

    @cached_property
    def _derived(self) -> dict[Any, tuple[Any, Any]]:
        return {}

    def derived(self, key: Any, stamp: Any, make: Callable[[], T]) -> T:
        """Kept for as long as the worksheet is, or until the `stamp` of whatever else it rests on changes."""
        if (entry := self._derived.get(key)) is None or entry[0] != stamp:
            entry = self._derived[key] = stamp, make()
        return cast(T, entry[1])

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
