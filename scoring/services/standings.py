"""A round's stored results, lined up with its worksheet, for pages, API and exports."""

import math
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import compress
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS
from assessments.models import Round
from assessments.services.access import Access
from assessments.services.baseline.seat import baseline_ratings
from assessments.services.lapsing import from_before_actions
from assessments.services.setup import Setup, setup_of, worksheet_of
from assessments.services.stored_beliefs import is_opinion
from assessments.services.worksheet import Worksheet
from scoring import engine, queueing
from scoring.engine.effects import Links
from scoring.engine.flags import HIGH_SEVERITY
from scoring.engine.priority import CLASSES
from scoring.models import Result
from scoring.services import backlog, recompute, records, store
from scoring.services.panels import load_cells, severity_values

LAGGING_AFTER_SECONDS = 4


def number(value: Any) -> float | None:
    return None if math.isnan(value) else float(value)


@cache
def _unrated_record(factors: int) -> np.ndarray:
    return engine.score_rows(engine.Panel.build([[None]], factors=factors))


class Standings:
    """Get one through `standings_for`, which checks that the member may see it."""

    def __init__(self, round: Round) -> None:
        self.round = round
        self.result = store.header(round, Result.RANKING)
        # A result that overtook this reader belongs to a later worksheet and roster than the reader's.
        self.stale = not recompute.is_current(self.result, round) or self.result.revision > round.revision
        self._rankings: dict[str, engine.Ranking] = {}
        if self.stale:
            queueing.queue_ranking(round.pk)

    @property
    def revision(self) -> int:
        return max(self.result.revision, 0)

    @property
    def failed(self) -> bool:
        return self.stale and self.result.failed

    @cached_property
    def lagging(self) -> bool:
        return self.stale and backlog.seconds_behind(self.round, self.result) > LAGGING_AFTER_SECONDS

    @property
    def factor_weights(self) -> list[float]:
        return self.result.factor_weights or list(engine.factor_weights((), (), self.setup.factors))

    @cached_property
    def not_rerated(self) -> int:
        """In a round after actions: how many of the ratings concerned still date from before them."""
        if not self.round.after_actions:
            return 0
        carried = self.round.ratings.filter(member__in=[rater.id for rater in self.setup.roster])
        carried = carried.filter(self.round.carried_over, failure_mode__in=self._rerated_cells)
        baseline = baseline_ratings(self.round).filter(done=False, failure_mode__in=self._rerated_cells)
        standing = sum(bool(self.on_baseline(cell)) for cell in baseline.values_list("failure_mode", flat=True))
        return standing + sum(any(map(is_opinion, beliefs)) for beliefs in carried.values_list(*FACTORS))

    def on_baseline(self, cell: int) -> list[str]:
        """Of the factors that are rated under this row or stand-in, those in which the baseline stands."""
        if cell in self.effect_index:
            return list(compress(FACTORS, self.effect_rows["on_baseline"][self.effect_index[cell]]))
        if (row := self.worksheet.find(cell)) is None:
            return []
        first = int(bool(row.effect_cells))
        return list(compress(FACTORS[first:], self.rows["on_baseline"][self.worksheet.index[cell], first:]))

    @cached_property
    def has_baseline(self) -> bool:
        return bool(self.rows["baseline"].any())

    @cached_property
    def decisions_before_actions(self) -> dict[str, int]:
        """In a round after actions: how many decisions on what is re-rated have `lapsed`, and how many `stand`."""
        if not self.round.after_actions:
            return {}
        kinds = {"lapsed": self.round.decisions.exclude(lapsed=""), "stand": from_before_actions(self.round)}
        return {
            name: sum(cell in self._rerated_cells for cell in decisions.values_list("failure_mode", flat=True))
            for name, decisions in kinds.items()
        }

    @cached_property
    def _rerated_cells(self) -> set[int]:
        rows = [self.worksheet.row(each) for each in self.worksheet.index.keys() & self.round.scope]
        return {cell for row in rows for cell in (row.id, *row.effect_cells)}

    @cached_property
    def setup(self) -> Setup:
        return setup_of(self.round)

    @cached_property
    def worksheet(self) -> Worksheet:
        return worksheet_of(self.round)

    @cached_property
    def ids(self) -> np.ndarray:
        """Shared, so read-only."""
        return self.worksheet.derived("ids", None, lambda: np.array(list(self.worksheet.index), np.int64))

    @cached_property
    def rows(self) -> np.ndarray:
        """The engine's records in worksheet order. A failure mode newer than the result shows as unrated."""
        return self._records_for(self.ids)

    @cached_property
    def effect_ids(self) -> np.ndarray:
        """The stand-ins of `worksheet.effects`."""
        return np.array(list(self.worksheet.effects), np.int64)

    @cached_property
    def effect_rows(self) -> np.ndarray:
        """The records of `worksheet.effects`, in that order. Only their severity is rated."""
        return self._records_for(self.effect_ids)

    @cached_property
    def effect_index(self) -> dict[int, int]:
        """By stand-in, its place in `effect_rows`."""
        return {cell: place for place, cell in enumerate(self.worksheet.effects)}

    @cached_property
    def effect_values(self) -> np.ndarray:
        return severity_values(self.effect_rows)

    @cached_property
    def links(self) -> Links:
        """From `rows` to `effect_rows`."""
        worksheet = self.worksheet
        if not worksheet.effects:
            return Links.flat(len(worksheet.rows))

        def build() -> Links:
            return Links.of([[self.effect_index[cell] for cell in row.effect_cells] for row in worksheet.rows])

        return worksheet.derived("links", None, build)

    @cached_property
    def _governing(self) -> np.ndarray:
        return self.links.worst(self.effect_values)

    def governing_cell(self, index: int) -> int:
        """The id that a row's severity comes from: its worst effect's stand-in or, if it is flat, its own."""
        cells = self.worksheet.rows[index].severity_cells
        return cells[0] if len(cells) == 1 else int(self.effect_ids[self._governing[index]])

    @cached_property
    def passed_over(self) -> np.ndarray:
        """For each row, whether its severity comes from one effect while another of them is not rated."""
        unrated = np.isnan(self.effect_values)
        return self.links.any(unrated) & self.links.any(~unrated)

    @cached_property
    def _stored(self) -> records.Records:
        return records.records_of(self.result) if recompute.is_readable(self.result) else records.NONE

    def _records_for(self, ids: np.ndarray) -> np.ndarray:
        stored = self._stored
        if np.array_equal(stored.ids, ids):
            return stored.rows
        places = records.places_in(stored.ids, ids)
        rows = records.take(stored.rows, places) if len(stored.ids) else np.empty(len(places), engine.ROW_DTYPE)
        rows[places < 0] = _unrated_record(self.setup.factors)
        return rows

    def exact_records(self, mode_ids: Iterable[int]) -> dict[int, np.void]:
        """By row or stand-in, for a page that cannot say "behind": scored on the spot if need be, so ask for few."""
        index = self.worksheet.index
        wanted = [each for each in mode_ids if each in self.worksheet.questions]
        if self.stale:
            return dict(zip(wanted, load_cells(self.round, self.setup, wanted).records(), strict=True))
        return {
            each: self.rows[index[each]] if each in index else self.effect_rows[self.effect_index[each]]
            for each in wanted
        }

    def ranking(self, method: str | None = None) -> engine.Ranking:
        method = method or self.setup.method
        if method not in self._rankings:
            self._rankings[method] = engine.rank_rows(self.rows, method, self.factor_weights)
        return self._rankings[method]

    @cached_property
    def priorities(self) -> np.ndarray:
        """The letter that each row is counted and filtered under."""
        return engine.treated_priorities(self.rows)

    def priority_counts(self) -> dict[str, int]:
        high = self.priorities == "H"
        return {
            "high_priority": int(np.count_nonzero(high)),
            "understated": int(np.count_nonzero(high & (self.rows["priority"] != "H"))),
            "high_severity": int(np.count_nonzero(self.rows["flags"][:, 0] & HIGH_SEVERITY)),
        }

    def conflict(self, measure: str = "gap") -> np.ndarray:
        """(modes, 3); NaN where fewer than two experts rated."""
        return self.rows["conflict"][:, list(engine.MEASURES).index(measure)]

    def effect_conflict(self, measure: str = "gap") -> np.ndarray:
        return self.effect_rows["conflict"][:, list(engine.MEASURES).index(measure), 0]

    def identify(self, index: int) -> dict[str, Any]:
        row = self.worksheet.rows[index]
        return {"failure_mode": row.id, "ref": row.ref, "item": row.item, "name": row.name, "cause": row.cause}

    def ranking_row(self, index: int, method: str | None = None) -> dict[str, Any]:
        ranking, record = self.ranking(method), self.rows[index]
        low, high = map(number, record["rpn_interval"].tolist())
        return {
            **self.identify(index),
            "rank": int(ranking.rank[index]) or None,
            "score": number(ranking.score[index]),
            **dict(zip(FACTORS, map(number, ranking.values[index].tolist()), strict=True)),
            "action_priority": str(record["action_priority"]) or None,
            "acceptability": CLASSES.get(record["class"]),
            "record": engine.ratings_of_record(record),
            "flags": engine.flag_names(int(ranking.flags[index])),
            "chance_high_priority": number(record["chance_high"]),
            "rpn_low": low,
            "rpn_high": high,
            "on_baseline": list(compress(FACTORS, record["on_baseline"].tolist())),
            "baseline": engine.ratings_of_record(record, "baseline") if any(record["baseline"].tolist()) else None,
            **self._effects_behind(index),
        }

    def _effects_behind(self, index: int) -> dict[str, Any]:
        effects, cells = self.worksheet.effects, self.worksheet.rows[index].effect_cells
        named = {cell: {"id": effects[cell].id, "name": effects[cell].name} for cell in cells}
        unrated = [named.pop(cell) for cell in cells if math.isnan(self.effect_values[self.effect_index[cell]])]
        return {"governing_effect": named[self.governing_cell(index)] if named else None, "unrated_effects": unrated}

    def ranking_rows(self, indices: Iterable[int] | None = None, method: str | None = None) -> list[dict[str, Any]]:
        return [
            self.ranking_row(index, method) for index in (self.ranking(method).order if indices is None else indices)
        ]

    def freshness(self) -> dict[str, Any]:
        return {"round": self.round.number, "revision": self.revision, "stale": self.stale, "failed": self.failed}


def standings_for(access: Access, round_number: int | None = None) -> Standings:
    return Standings(access.results_round(round_number))
