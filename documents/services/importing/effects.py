"""Which effects each row of a file has once it is imported, and which of them a line of the file means."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.models import Effect
from assessments.services.structure.flat import effects_after
from assessments.worksheets import SheetFailureMode
from documents.services.importing.matching import Match
from documents.services.importing.report import Report
from fmea_site.core.text import caseless


class Slot(NamedTuple):
    """One effect of one row."""

    # Equal where rows share the effect.
    identity: Hashable
    name: str
    # The effect that it is today, or whose ratings it starts from.
    source: Effect | None

    @property
    def cell(self) -> int | None:
        return self.source.cell if self.source else None

    @property
    def stays(self) -> bool:
        return self.source is not None and self.identity == self.source.pk


class RowEffects:
    """`slots` has, by ID, each row that has shared effects, or that is flat here but has them in the file."""

    def __init__(
        self,
        matches: list[Match],
        parts: Mapping[str, SheetFailureMode],
        stored: Mapping[int, list[Effect]],
        new_texts: Mapping[str, str],
        report: Report,
    ) -> None:
        self.parts = parts
        self.slots: dict[str, list[Slot]] = {}
        # By the key of an effect's line: the rows that have it, each with its place among their slots.
        self.places: dict[str, list[tuple[Match, int]]] = {key: [] for key in parts if key.startswith("E")}
        for match in matches:
            if match.stored and (match.stored.effect_cells or match.row.effect_keys):
                self._stored_row(match, stored[match.stored.failure_id or 0], new_texts.get(match.ref))
        known = {key: self._shared_slot(places) for key, places in self.places.items()}
        for match in matches:
            if match.stored is None and match.row.effect_keys and self._agrees(match.row, report):
                keys = match.row.effect_keys
                slots = self.slots[match.ref] = list(dict.fromkeys(known[key] or self._new(key) for key in keys))
                for key in keys:
                    self.places[key].append((match, slots.index(known[key] or self._new(key))))

    def _new(self, key: str) -> Slot:
        return Slot(key, self.parts[key].effect, None)

    def _stored_row(self, match: Match, effects: list[Effect], text: str | None) -> None:
        assert match.stored is not None
        is_flat, keys = not match.stored.effect_cells, match.row.effect_keys
        after = [(each.name, each) for each in effects] if text is None or is_flat else effects_after(effects, text)
        slots = self.slots[match.ref] = [
            Slot(source.pk if source and source.name == name else (match.ref, name), name, source)
            for name, source in after
        ]
        for key in keys:
            line = self.parts[key]
            found = [0] if is_flat and len(keys) == 1 else named(slots, line.effect)
            # Effects of one text pair up in order.
            twins = [each for each in keys if caseless(self.parts[each].effect) == caseless(line.effect)]
            if len(found) == len(twins):
                self.places[key].append((match, found[twins.index(key)]))

    def _shared_slot(self, places: list[tuple[Match, int]]) -> Slot | None:
        slots = (self.slots[match.ref][at] for match, at in places if match.stored and match.stored.effect_cells)
        return next((slot for slot in slots if slot.stays), None)

    def _agrees(self, row: SheetFailureMode, report: Report) -> bool:
        stated = "\n".join(filter(None, (self.parts[key].effect for key in row.effect_keys)))
        if not (agrees := not row.effect or caseless(row.effect) == caseless(stated)):
            message = _("This is not what the lines of its effects %s say. Write the same in both places.")
            report.error(message % ", ".join(row.effect_keys), row.row, "effect")
        return agrees


def named(slots: list[Slot], text: str) -> list[int]:
    """The places of the effects that have this text or, failing that, had it before the import."""
    wanted = caseless(text)
    now = [at for at, slot in enumerate(slots) if caseless(slot.name) == wanted]
    return now or [at for at, slot in enumerate(slots) if slot.source and caseless(slot.source.name) == wanted]
