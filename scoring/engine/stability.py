"""How far a rank could move, given the doubt and dissent in the pooled distributions."""

from dataclasses import dataclass

import numpy as np

from scoring.engine.distribution import BAND, RPN_VALUES, factor_chances, joint_chances, rpn_chances

DEFAULT_DRAWS = 1_000
_DRAWN_PER_BLOCK = 250_000


@dataclass(frozen=True)
class Stability:
    """`rank_low` is the better (smaller) end of the band. An unrated failure mode has ranks 0 and a NaN chance."""

    rank_low: np.ndarray
    rank_high: np.ndarray
    chance_top: np.ndarray
    draws: int


def stability(rows: np.ndarray, top_n: int, *, seed: int = 0, draws: int = DEFAULT_DRAWS) -> Stability:
    """Draw every failure mode's RPN, rank, and repeat. Ties share the better rank, as they do in a ranking."""
    if draws < 1 or top_n < 1:
        raise ValueError(f"draws and top_n must be at least 1, not {draws} and {top_n}.")
    pooled = factor_chances(rows)
    rated = np.flatnonzero(~np.isnan(pooled[:, :, 0]).any(axis=1))
    size = max(_DRAWN_PER_BLOCK // max(draws, DEFAULT_DRAWS), 1)
    blocks = [rated[start : start + size] for start in range(0, len(rated), size)]
    generator = np.random.default_rng(seed)

    # There are only 120 possible RPNs, so counting them ranks a draw without a sort, and a byte stores each.
    offsets = np.arange(draws) * len(RPN_VALUES)
    counts = np.zeros(draws * len(RPN_VALUES), np.int32)
    drawn = [_draw(pooled[modes], draws, generator) for modes in blocks]
    for block in drawn:
        counts += np.bincount((block + offsets).ravel(), minlength=len(counts))
    rank_of = (len(rated) + 1 - counts.reshape(draws, -1).cumsum(axis=1, dtype=np.int32)).ravel()

    result = Stability(np.zeros(len(rows), int), np.zeros(len(rows), int), np.full(len(rows), np.nan), draws)
    low, high = (max(int(np.ceil(chance * draws - 1e-9)) - 1, 0) for chance in BAND)
    for modes, block in zip(blocks, drawn, strict=True):
        ranks = np.sort(rank_of.take(block + offsets), axis=1)
        result.rank_low[modes], result.rank_high[modes] = ranks[:, low], ranks[:, high]
        result.chance_top[modes] = (ranks <= top_n).mean(axis=1)
    return result


def _draw(pooled: np.ndarray, draws: int, generator: np.random.Generator) -> np.ndarray:
    """(modes, draws) indices into RPN_VALUES. Drawing from the product's exact distribution equals drawing each cell.

    The draws are stratified: each RPN comes up as often as its chance says, to within one, in a random order.
    """
    below = rpn_chances(joint_chances(pooled)).cumsum(axis=1)
    reached = np.floor(below / below[:, -1:] * draws + generator.uniform(1e-9, 1 - 1e-9, (len(pooled), 1)))
    times = np.diff(reached.astype(int), axis=1, prepend=0)
    in_order = np.repeat(np.tile(np.arange(len(RPN_VALUES)), len(pooled)), times.ravel()).reshape(-1, draws)
    return generator.permuted(in_order, axis=1, out=in_order).astype(np.uint8)
