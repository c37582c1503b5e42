"""Filtering and ordering a ranking or a heatmap, the same way for pages and API."""

import numpy as np

from assessments.beliefs import FACTORS
from assessments.models import Form
from assessments.services.setup import Setup
from scoring import engine
from scoring.engine.priority import CLASSES
from scoring.services.cell_lists import CellList
from scoring.services.standings import Standings

PRIORITIES = ("H", "M", "L")
LETTER_OF_CLASS = {name: letter for letter, name in CLASSES.items()}
RANKING_ORDERS = ("rank", "score", "worksheet", "ref", "item", "name", *FACTORS, "action_priority", "gap")


def default_ordering(setup: Setup) -> str:
    by_priority = setup.goes_by_matrix or (setup.has_action_priority and setup.form in (Form.DESIGN, Form.PROCESS))
    return "action_priority" if by_priority else "rank"


def largest(values: np.ndarray) -> np.ndarray:
    """Each row's largest value; NaN if it has none."""
    return np.fmax.reduce(values, axis=1)


def matching(standings: Standings, search: str = "", item: str = "") -> np.ndarray:
    return np.array(standings.worksheet.matches(search, item), bool)


def select_ranking(
    standings: Standings,
    *,
    method: str | None = None,
    search: str = "",
    item: str = "",
    action_priority: str = "",
    acceptability: str = "",
    flag: str = "",
    ordering: str = "",
) -> np.ndarray:
    """Indices into the worksheet. Ties keep the ranking's order, and what has no value comes last either way.

    A row whose priority is understated is filtered and sorted with the H rows.
    """
    ranking, ordering = standings.ranking(method), ordering or default_ordering(standings.setup)
    wanted = matching(standings, search, item)
    if action_priority:
        wanted &= (standings.priorities == action_priority) & standings.setup.has_action_priority
    if acceptability:
        letters = standings.priorities if standings.setup.goes_by_matrix else standings.rows["class"]
        wanted &= letters == LETTER_OF_CLASS[acceptability]
    if flag:
        wanted &= (ranking.flags & engine.FLAGS[flag].bit) > 0
    indices = ranking.order[wanted[ranking.order]]
    keys = _sort_keys(standings, ranking, ordering.lstrip("-"))[indices]
    return indices[np.argsort(-keys if ordering.startswith("-") else keys, kind="stable")]


def _sort_keys(standings: Standings, ranking: engine.Ranking, key: str) -> np.ndarray:
    if key in ("rank", "score"):
        return np.where(ranking.rank > 0, ranking.rank if key == "rank" else -ranking.rank, np.nan)
    if key in FACTORS:
        return ranking.values[:, FACTORS.index(key)]
    if key == "gap":
        return largest(standings.conflict())
    if key == "action_priority":
        return np.select([standings.priorities == letter for letter in PRIORITIES], [0.0, 1.0, 2.0], np.nan)
    if key == "worksheet":
        return np.arange(len(ranking.rank))
    return np.array(standings.worksheet.alphabetical_places(key), int)


def group_by_item(standings: Standings, indices: np.ndarray) -> np.ndarray:
    """Items in the order of their first row, so the riskiest item leads a ranking."""
    rows = standings.worksheet.rows
    groups: dict[str, int] = {}
    keys = [groups.setdefault(rows[index].item, len(groups)) for index in indices.tolist()]
    return indices[np.argsort(keys, kind="stable")]


def select_heatmap(
    standings: Standings, measure: str, *, search: str = "", item: str = "", ordering: str = ""
) -> np.ndarray:
    """Lines by rank, in worksheet order or (the default) by their largest conflict.

    Each is a row and -1 or, for a shared effect, the first of its rows and its place among the effects.
    """
    by_rank = ordering != "worksheet"
    indices = select_ranking(standings, search=search, item=item, ordering="rank" if by_rank else "worksheet")
    cells = CellList(standings, indices)
    ends = (cells.factor == standings.setup.factors - 1) | (cells.effect >= 0)
    lines = np.stack([cells.row[ends], cells.effect[ends]], axis=1)
    if ordering in ("rank", "worksheet") or not len(lines):
        return lines
    starts = np.flatnonzero(np.roll(ends, 1))
    return lines[np.argsort(-np.fmax.reduceat(cells.conflict(measure), starts), kind="stable")]
