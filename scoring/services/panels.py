"""From a round's stored ratings to the engine's input."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from django.db.models import QuerySet

from assessments.beliefs import FACTORS, Belief, parse_belief
from assessments.levels import IMPORTANCE_SCALE
from assessments.models import Decision, Rating, Round
from assessments.services.baseline.seat import baseline_ratings, baseline_seat
from assessments.services.discussion import decisions_of
from assessments.services.setup import Rater, Setup, worksheet_of
from assessments.services.worksheet import Worksheet
from fmea_site.core.prepared import prepared_values
from scoring import engine
from scoring.engine import Panel, factor_weights
from scoring.engine.effects import Links, ranks_choosing_again, score_with_effects, with_worst_effects
from scoring.engine.methods import method_index
from scoring.engine.ranking import comparable

# Up to this many failure modes are fetched by id; for more, reading the whole round is quicker.
FETCH_BY_ID = 500
_RATING, _DECISION = ("failure_mode", "member", *FACTORS), ("failure_mode", "factor", "belief")


def weights_of(setup: Setup) -> np.ndarray:
    return _weights(setup.roster)


def importance_of(setup: Setup) -> list[list[Belief | None]]:
    return _importance(setup.roster)


def factor_weights_of(setup: Setup) -> list[float]:
    return list(_factor_weights(tuple(setup.roster), setup.factors))


def _weights(roster: Sequence[Rater]) -> np.ndarray:
    return np.array([rater.weights for rater in roster], float).reshape(-1, 3).T


def _importance(roster: Sequence[Rater]) -> list[list[Belief | None]]:
    return [[parse_belief(text, IMPORTANCE_SCALE) for text in rater.importance] for rater in roster]


@lru_cache(maxsize=64)
def _factor_weights(roster: tuple[Rater, ...], factors: int) -> tuple[float, ...]:
    """Every ranking run needs them, and the roster seldom changes."""
    return tuple(factor_weights(_importance(roster), _weights(roster), factors))


def severity_values(records: np.ndarray) -> np.ndarray:
    """The `rpn` value of each record's severity, rounded so that values which count as equal are."""
    return comparable(records["values"][:, method_index("rpn"), 0])


@dataclass(frozen=True)
class Cells:
    """The ratings of some rows and stand-ins, and of the effects that those rows have. Needs no more queries."""

    stored: Panel
    # From those asked for, which come first in `stored`, to the places of their effects there.
    links: Links

    def panel(self) -> Panel:
        """Each row with its worst effect's cell as its severity."""
        return with_worst_effects(self.stored, self.links)

    def records(self) -> np.ndarray:
        return score_with_effects(self.stored, self.links)

    def ranks_without_each(self, method: str, importance: list[list[Belief | None]]) -> np.ndarray:
        if self.links:
            return ranks_choosing_again(self.stored, self.links, method, importance)
        return engine.ranks_without_each(self.stored, method, importance)


def load_cells(
    round: Round, setup: Setup, ids: Sequence[int], worksheet: Worksheet | None = None, *, team: bool = True
) -> Cells:
    """Without the `team`, just the baseline."""
    worksheet = worksheet or worksheet_of(round)
    cells = [row.effect_cells if (row := worksheet.find(each)) else () for each in ids]
    places = {each: place for place, each in enumerate(dict.fromkeys([*ids, *chain.from_iterable(cells)]))}
    links = Links.of([[places[cell] for cell in own] for own in cells])
    return Cells(load_stored(round, setup, list(places), team=team), links)


def load_panel(round: Round, setup: Setup, ids: Sequence[int]) -> Panel:
    return load_cells(round, setup, ids).panel()


@prepared_values(Rating, *_RATING)
def _ratings_on(round_id: int, cells: list[int]) -> QuerySet[Rating]:
    return Rating.objects.filter(round=round_id, failure_mode__in=cells)


@prepared_values(Decision, *_DECISION)
def _decisions_on(round_id: int, cells: list[int]) -> QuerySet[Decision]:
    return decisions_of(Round(pk=round_id)).filter(failure_mode__in=cells)


def _said_on(round: Round, cells: list[int], team: bool) -> tuple[Iterable[Any], Iterable[Any]]:
    """The ratings and the decisions, and perhaps those on other cells too."""
    is_few = len(cells) <= FETCH_BY_ID
    if not team:
        baseline = baseline_ratings(round).values_list(*_RATING)
        return baseline.filter(failure_mode__in=cells) if is_few else baseline, ()
    if is_few:
        return _ratings_on(round.pk, cells), _decisions_on(round.pk, cells)
    ratings = Rating.objects.filter(round=round).values_list(*_RATING)
    return ratings.iterator(5000), decisions_of(round).values_list(*_DECISION)


def load_stored(round: Round, setup: Setup, mode_ids: Sequence[int], *, team: bool = True) -> Panel:
    """Just what is stored under each id, so a row with shared effects has no severity."""
    ratings, decisions = _said_on(round, list(map(int, mode_ids)), team)
    modes = {mode_id: index for index, mode_id in enumerate(mode_ids)}
    experts = {rater.id: index for index, rater in enumerate(setup.roster)}
    # The baseline is read as one more expert, in a last place that is then split off.
    if seat := baseline_seat(round.project_id):
        experts[seat.pk] = len(setup.roster)
    beliefs: list[Belief] = []
    known: dict[str, int] = {}

    def code(text: str) -> int:
        if text not in known:
            belief = parse_belief(text, setup.scale)
            known[text] = -1 if belief is None else len(beliefs)
            if belief is not None:
                beliefs.append(belief)
        return known[text]

    codes = np.full((len(modes), len(setup.roster) + 1, 3), -1, np.int32)
    for mode, member, *texts in ratings:
        if mode in modes and member in experts:
            codes[modes[mode], experts[member]] = [code(text) for text in texts]
    decided = np.full((len(modes), 3), -1, np.int32)
    for mode, factor, text in decisions:
        if mode in modes:
            decided[modes[mode], FACTORS.index(factor)] = code(text)
    return Panel(
        setup.scale,
        beliefs,
        codes[:, :-1].transpose(0, 2, 1),
        weights_of(setup),
        decided,
        setup.conflict_level,
        doubt=setup.doubt,
        factors=setup.factors,
        acceptability=setup.acceptability,
        baseline=codes[:, -1],
    )
