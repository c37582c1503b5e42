"""Builds the content of a form or a release. Releases store it, so a change of its shape needs a new VERSION.

It holds the team's results alone: no single expert's rating, no comment, no proposal and no cost.
"""

from collections import defaultdict
from functools import cached_property
from itertools import compress
from math import prod
from typing import Any, NamedTuple

import numpy as np
from django.utils import timezone
from django.utils.translation import ngettext

from assessments.beliefs import FACTORS
from assessments.models import Action
from assessments.models.action import TARGETS
from assessments.models.failure_mode import DETAIL_FIELDS
from assessments.services.baseline.columns import visible_layout
from assessments.services.worksheet import Row
from documents.services.findings import Findings
from documents.services.record.rerating import Rerating
from documents.services.record.tree import Tree, loose_place
from fmea_site.core.text import natural_key
from scoring.engine.flags import PRIORITY_UNDERSTATED
from scoring.engine.priority import PRIORITIES
from scoring.services.standings import Standings, standings_for

VERSION = 1
ROW_TEXTS = ("ref", "name", "cause", "prevention", "detection_controls", *DETAIL_FIELDS)
ACTION_TEXTS = ("name", "description", "kind", "status", "due", "completed_on", "evidence", "drop_reason")
RISK = (*FACTORS, "rpn", "action_priority", "acceptability", "understated")

Data = dict[str, Any]


class Record(NamedTuple):
    content: Data
    # For each of the content's rows. None for a part that has no row under it.
    row_ids: list[int | None]


def record_of(results: Findings) -> Record:
    project, setup, builder = results.project, results.setup, _Builder(results)
    placed = builder.rows()
    content = {
        "version": VERSION,
        "name": project.name,
        "description": project.description,
        "started": timezone.localdate(project.created_at).isoformat(),
        "date": results.made_at.date().isoformat(),
        "round": results.round.number,
        "form": setup.form,
        "scale": setup.scale,
        "factors": setup.factors,
        "doubt": setup.doubt,
        "acceptability": setup.acceptability,
        "levels": setup.worded_levels,
        "header": project.header,
        "team": _team(results),
        "imported_columns": visible_layout(results.access),
        "not_rerated": results.standings.not_rerated,
        "rows": [row for _id, row in placed],
        "actions": [action_data(entry) for entry in results.actions],
        "findings": [],
    }
    return Record(content, [row_id for row_id, _row in placed])


def _team(results: Findings) -> list[str]:
    roster = results.setup.roster
    if results.names.hidden:
        return [ngettext("%s expert, anonymous", "%s experts, anonymous", len(roster)) % len(roster)]
    return sorted((rater.name for rater in roster), key=natural_key)


def action_data(entry: Data) -> Data:
    action = entry["action"]
    texts = {field: str(getattr(action, field) or "") for field in ACTION_TEXTS}
    targets = {field: getattr(action, field) for field in TARGETS}
    return texts | targets | {"owner": entry["owner"], "refs": [row.ref for row in entry["modes"]]}


class _Builder:
    def __init__(self, results: Findings) -> None:
        self.results, self.standings, self.setup = results, results.standings, results.setup
        self.worksheet, self.rerating = self.standings.worksheet, Rerating(results)
        self.levels = self.standings.rows["record"].tolist()
        self.understated = (self.standings.rows["flags"][:, 0] & PRIORITY_UNDERSTATED > 0).tolist()
        self.severities = _effect_levels(self.standings)
        self.actions: dict[int, list[tuple[int, Action]]] = defaultdict(list)
        for place, entry in enumerate(results.actions):
            for row in entry["modes"]:
                self.actions[row.id].append((place, entry["action"]))
        self._earlier: dict[int, dict[int, int | None]] = {}

    @cached_property
    def is_current(self) -> bool:
        return self.results.round.pk == self.results.project.current_round_id

    @cached_property
    def wheres(self) -> dict[int, str]:
        """Of flat rows' effects, which no round freezes."""
        own = self.results.project.effects.exclude(where="").exclude(row=None)
        return dict(own.values_list("row", "where")) if self.is_current else {}

    def rows(self) -> list[tuple[int | None, Data]]:
        rows = self.worksheet.rows
        if not self.is_current:
            return [(row.id, loose_place(row.item, row.function) | self._row(row)) for row in rows]
        tree = Tree(self.results.project)
        if self.results.round.closed and not self.results.choice.as_it_stands:
            return [(row.id, tree.place_of_frozen(row) | self._row(row)) for row in rows]
        bare: Data = dict.fromkeys(ROW_TEXTS, "") | {"effects": [], "extra": [], "place": None, "history": ""}
        bare |= {"risk": self._risk([0, 0, 0]), "on_baseline": [], "before": None, "actions": []}
        failures = tree.failures_without_rows()
        return [
            (int(key[1:]), tree.place_of(key) | self._row(self.worksheet.row(int(key[1:]))))
            if key[0] == "r"
            else (None, tree.place_of(key) | bare | failures.get(key, {}))
            for key in tree.ends()
        ]

    def _row(self, row: Row) -> Data:
        place = self.worksheet.index[row.id]
        risk = self._risk(self.levels[place], self.understated[place])
        effects = [
            {"name": each.name, "where": each.where, "severity": self.severities[each.cell]}
            for each in map(self.worksheet.effects.__getitem__, row.effect_cells)
        ] or [{"name": row.effect, "where": self.wheres.get(row.id, ""), "severity": risk["severity"]}]
        return {field: getattr(row, field) for field in ROW_TEXTS} | {
            "effects": effects,
            "extra": [pair for pair in row.extra if pair[1]],
            "place": place,
            "history": "",
            "risk": risk,
            "on_baseline": list(compress(FACTORS, self.standings.rows["on_baseline"][place])),
            "before": self._before(row, effects),
            "actions": [self._link(row, at, action, self.levels[place]) for at, action in self.actions.get(row.id, ())],
        }

    def _risk(self, levels: list[int], understated: bool = False) -> Data:
        setup, levels = self.setup, levels[: self.setup.factors]
        s, o, d = (*(level or None for level in levels), None)[:3]
        priority = str(PRIORITIES[s - 1, o - 1, d - 1]) if s and o and d and setup.has_action_priority else None
        name = setup.acceptability[s - 1][o - 1] if s and o and setup.acceptability else None
        return dict(zip(RISK, (s, o, d, prod(levels) or None, priority, name, understated), strict=True))

    def _before(self, row: Row, effects: list[Data]) -> Data | None:
        """Its ratings, and its effects' severities, from before it was first re-rated after an action."""
        earlier = self.results.before_actions.get(row.id)
        if not earlier or not earlier["record"]["rpn"]:
            return None
        risk = self._risk(
            [earlier["record"][each] or 0 for each in FACTORS], "priority_understated" in earlier["flags"]
        )
        if len(effects) == 1:
            return risk | {"severities": [risk["severity"]]}
        if (number := earlier["round"]) not in self._earlier:
            self._earlier[number] = _effect_levels(standings_for(self.results.access, number))
        return risk | {"severities": [self._earlier[number].get(cell) for cell in row.effect_cells]}

    def _link(self, row: Row, at: int, action: Action, levels: list[int]) -> Data:
        targets = [getattr(action, field) for field in TARGETS]
        stated = self.results.ratings_after.get((action.pk, row.id))
        expects = any(targets) and action.status != Action.Status.DROPPED
        return {
            "action": at,
            "rerated": self.rerating.covers(action, row),
            "stated": stated and self._risk([each or now for each, now in zip(stated, levels, strict=True)]),
            "target": self._risk([each or now for each, now in zip(targets, levels, strict=True)]) if expects else None,
        }


def _effect_levels(standings: Standings) -> dict[int, int | None]:
    levels: np.ndarray = standings.effect_rows["record"][:, 0]
    return {cell: level or None for cell, level in zip(standings.worksheet.effects, levels.tolist(), strict=True)}
