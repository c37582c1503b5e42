"""The value of folded D numbers, without building them.

Combining gives each pair (b₁, v₁), (b₂, v₂) the share (v₁ + v₂) / 2C at (b₁ + b₂) / 2. Summed over all pairs, the new
Σv and Σb·v need only each side's Σv, Σb·v, number of distinct values and their sum. So it is enough to follow *which*
values occur. They are grouped by fractional part, each group a bit mask of whole parts, and a table look-up averages a
whole group with an expert's levels.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from scoring.engine.cells import Cells

MOST_EXPERTS = 10
_BITS = 10
_MASKS = np.arange(1 << _BITS)
_LEVEL_COUNT = np.bitwise_count(_MASKS).astype(float)
_LEVEL_SUM = ((_MASKS[:, None] >> np.arange(_BITS) & 1) * np.arange(1.0, _BITS + 1)).sum(axis=1)


class Summary(NamedTuple):
    """Of one D number per cell."""

    distinct: np.ndarray
    level_sum: np.ndarray
    share: np.ndarray
    value: np.ndarray
    incomplete: np.ndarray


class Stage(NamedTuple):
    row: np.ndarray
    present: np.ndarray
    added: Summary
    divisor: np.ndarray
    result: Summary


class _Groups(NamedTuple):
    cell: np.ndarray
    fraction: np.ndarray
    mask: np.ndarray


def fold(cells: Cells) -> list[Stage]:
    """One stage per expert, by rising weight. A cell with fewer raters joins in at a later stage."""
    count = cells.codes.shape[1]
    order = np.argsort(cells.weights, axis=0, kind="stable")[-MOST_EXPERTS:]
    slots = order * count + np.arange(count)
    shares = cells.shares
    masks = np.zeros(cells.codes.size, np.intp)
    np.bitwise_or.at(masks, shares.slot, (1 << shares.high.astype(np.intp)) - (1 << shares.low.astype(np.intp) - 1))
    masks = masks.take(slots)
    experts = Summary(
        _LEVEL_COUNT.take(masks),
        _LEVEL_SUM.take(masks),
        cells.total(shares.mass).take(slots),
        cells.total(shares.mass * (shares.low + shares.high) / 2).take(slots),
        cells.missing.take(slots) > 0,
    )

    stages = []
    so_far = Summary(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, bool))
    groups = _Groups(np.zeros(0, np.intp), np.zeros(0), np.zeros(0, np.intp))
    for place, mask in enumerate(masks):
        added = Summary(*(column[place] for column in experts))
        first = so_far.distinct == 0
        divisor = np.maximum(so_far.distinct + so_far.incomplete + added.distinct + added.incomplete, 1) / 2
        share = (added.distinct * so_far.share + so_far.distinct * added.share) / (2 * divisor)
        value = (
            added.distinct * so_far.value
            + so_far.distinct * added.value
            + so_far.level_sum * added.share
            + added.level_sum * so_far.share
        ) / (4 * divisor)
        # Nothing reads the last stage's distinct values, and they would be half of all the work.
        distinct = level_sum = np.full(count, np.nan)
        if place < len(masks) - 1:
            groups = _average(groups, mask, np.flatnonzero(first & (mask > 0)))
            sizes = _LEVEL_COUNT.take(groups.mask)
            distinct = np.bincount(groups.cell, sizes, count)
            level_sum = np.bincount(groups.cell, _LEVEL_SUM.take(groups.mask) + sizes * groups.fraction, count)
        so_far = Summary(
            distinct,
            level_sum,
            np.where(first, added.share, share),
            np.where(first, added.value, value),
            so_far.incomplete | added.incomplete,
        )
        stages.append(Stage(order[place], mask > 0, added, divisor, so_far))
    return stages


def _average(groups: _Groups, masks: np.ndarray, starting: np.ndarray) -> _Groups:
    even, odd = _halved_sums()
    pairs = (masks << _BITS).take(groups.cell) + groups.mask
    half = groups.fraction / 2
    mask = np.concatenate([even.take(pairs), odd.take(pairs), masks[starting]])
    kept = np.flatnonzero(mask > 0)
    return _Groups(
        np.concatenate([groups.cell, groups.cell, starting]).take(kept),
        np.concatenate([half, half + 0.5, np.zeros(len(starting))]).take(kept),
        mask.take(kept),
    )


@cache
def _halved_sums() -> tuple[np.ndarray, np.ndarray]:
    """For every two masks, the masks of (i + j) // 2 over their bits i and j: for even sums, and for odd sums."""
    tables = np.zeros((2, 1 << _BITS, 1 << _BITS), np.int16)
    for i in range(_BITS):
        with_bit = np.zeros((2, 1, 1 << _BITS), np.int16)
        for j in range(_BITS):
            with_bit[(i + j) % 2] |= (_MASKS >> j & 1) << (i + j) // 2
        tables[:, 1 << i : 2 << i] = tables[:, : 1 << i] | with_bit
    return tables[0].ravel(), tables[1].ravel()


def written_out(numbers: list[dict[float, float]], divisors: list[float]) -> dict[float, float]:
    """The folded D number itself, for display. `divisors` holds each combination's C, as `fold` found it."""
    result = numbers[0]
    for number, divisor in zip(numbers[1:], divisors, strict=True):
        combined: dict[float, float] = {}
        for first_level, first_share in result.items():
            for level, share in number.items():
                middle = (first_level + level) / 2
                combined[middle] = combined.get(middle, 0) + (first_share + share) / 2 / divisor
        result = combined
    return dict(sorted(result.items()))
