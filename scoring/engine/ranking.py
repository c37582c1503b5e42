"""From records to ranks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scoring.engine.flags import UNRATED
from scoring.engine.methods import d_topsis, method_index
from scoring.engine.panel import Panel
from scoring.engine.rows import factors_of, score_method

SIGNIFICANT_DIGITS = 9


@dataclass(frozen=True)
class Ranking:
    """Arrays in worksheet order; `order` lists their indices from the top down. Rank 0 means unranked."""

    score: np.ndarray
    rank: np.ndarray
    values: np.ndarray
    flags: np.ndarray
    order: np.ndarray


def rank_rows(rows: np.ndarray, method: str, factor_weights: Sequence[float] | None = None) -> Ranking:
    index = method_index(method)
    values, flags = rows["values"][:, index].copy(), rows["flags"][:, index].astype(int)
    score = rows["score"][:, index].copy()
    if method == "d_topsis":
        score = d_topsis.closeness(values[:, : factors_of(rows)], factor_weights)
    if (np.isnan(score) & (flags & UNRATED == 0)).any():
        raise ValueError(f"These rows were scored without the method {method!r}.")
    rank = ranks_of(score)
    ranked = rank > 0
    order = np.lexsort((-np.where(ranked, comparable(values[:, 0]), 0), np.where(ranked, rank, len(rows) + 1)))
    return Ranking(score, rank, values, flags, order)


def comparable(scores: np.ndarray) -> np.ndarray:
    """Rounded to the digits that decide a tie."""
    unit = 10.0 ** (SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(np.where(scores > 1e-290, scores, 1))))
    # Scores are often short decimals. The margin puts one that ends on an exact half on the same side every time.
    return np.floor(scores * unit + 0.5001) / unit


def ranks_of(scores: np.ndarray) -> np.ndarray:
    """1, 2, 2, 4 from the highest score down; 0 for NaN."""
    keys = -comparable(scores)
    return np.where(np.isnan(keys), 0, np.searchsorted(np.sort(keys), keys) + 1)


def ranks_without_each(panel: Panel, method: str, importance: d_topsis.Importance | None = None) -> np.ndarray:
    """(experts, modes): the ranks with that expert's ratings, and their importance ratings, left out."""
    everyone = score_method(panel, method)
    ranks = np.zeros((panel.experts, panel.modes), np.int32)
    for expert in range(panel.experts):
        others = panel.without(expert)
        touched = np.flatnonzero(((panel.codes[:, :, expert] >= 0) & (panel.weights[:, expert] > 0)).any(axis=1))
        values, score = everyone.values.copy(), everyone.score.copy()
        values[touched], score[touched], _ = score_method(others.select(touched), method)
        if method == "d_topsis":
            score = d_topsis.closeness_in(others, values, importance or ())
        ranks[expert] = ranks_of(score)
    return ranks
