"""The geometry of the charts. Templates draw them as SVG; lengths are percentages unless a viewBox says otherwise."""

from collections import Counter
from typing import Any

import numpy as np

from scoring import engine
from scoring.services.insights import Comparison
from scoring.services.standings import Standings

BARS = 10
BUMP_LINES = 14
CLASS_HEAT = {"acceptable": 0, "tolerable": 2, "unacceptable": 4}


def ranking_bars(standings: Standings, indices: np.ndarray, method: str) -> list[dict[str, Any]]:
    """The highest ranked among `indices`. TOPSIS's score is not an RPN, so it gets no RPN whisker."""
    ranking = standings.ranking(method)
    shown = ranking.order[np.isin(ranking.order, indices) & (ranking.rank[ranking.order] > 0)][:BARS]
    rows = standings.ranking_rows(shown, method)
    whiskers = method != "d_topsis"
    longest = max((max(row["score"], row["rpn_high"] if whiskers else 0) for row in rows), default=0) or 1
    previous_leads = False
    for row in rows:
        leads = row["rank"] <= standings.setup.top_n
        row |= {"length": 100 * row["score"] / longest, "leads": leads, "cut": previous_leads and not leads}
        if whiskers and row["rpn_high"] > row["rpn_low"]:
            row["whisker"] = [100 * row[end] / longest for end in ("rpn_low", "rpn_high")]
        previous_leads = leads
    return rows


def risk_matrix(standings: Standings, indices: np.ndarray) -> list[tuple[int, list[dict[str, Any]]]]:
    """Severity down, occurrence across: how many rows have those ratings of record."""
    scale, classes = standings.setup.scale, standings.setup.acceptability
    counts = np.zeros((scale + 1, scale + 1), int)
    # While the ranking is behind a change of scale, a record may lie outside it.
    np.add.at(counts, tuple(np.minimum(standings.rows["record"][indices, :2], scale).T), 1)

    def cell(severity: int, occurrence: int) -> dict[str, Any]:
        name = classes[severity - 1][occurrence - 1] if classes else ""
        by_product = sum(severity * occurrence > step * scale**2 for step in (0.1, 0.25, 0.5))
        return {"count": int(counts[severity, occurrence]), "class": name, "heat": CLASS_HEAT.get(name, by_product)}

    levels = range(1, scale + 1)
    return [(severity, [cell(severity, occurrence) for occurrence in levels]) for severity in reversed(levels)]


def heat_steps(measure: str, scale: int) -> list[float]:
    """The values from which each of the five shades starts. Fixed, so that a shade means the same in every round."""
    if engine.MEASURES[measure].in_rating_points:
        return [step * (scale - 1) / 9 for step in (0.25, 1, 2, 3, 5)]
    return [0.05, 0.2, 0.4, 0.6, 0.8]


def agreement_steps(scale: int) -> list[float]:
    """An average over many cells is small beside one cell's gap, so these shades start sooner."""
    return [step * (scale - 1) / 9 for step in (0.25, 0.5, 1, 1.5, 2.5)]


def heat(value: float | None, steps: list[float]) -> str:
    return "none" if value is None else str(sum(value >= step - 1e-9 for step in steps))


def distribution_stems(distribution: list[tuple[int, float]]) -> dict[str, Any]:
    if not distribution:
        return {}
    largest, (likeliest, tallest) = distribution[-1][0], max(distribution, key=lambda pair: pair[1])
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200) if largest <= 5 * step)
    end = -(-largest // step) * step
    return {
        "stems": [
            {
                "rpn": rpn,
                "chance": chance,
                "x": 100 * rpn / end,
                "y": 85 - max(72 * chance / tallest, 1),
                "tallest": rpn == likeliest,
            }
            for rpn, chance in distribution
        ],
        "ticks": [(tick, 100 * tick / end) for tick in range(0, end + 1, step)],
    }


def bump_chart(comparison: Comparison) -> dict[str, Any]:
    """One line per failure mode across the methods. Ranks far below the top share the last row."""
    top_n = comparison.standings.setup.top_n
    contenders = len(comparison.always_top) + len(comparison.sometimes_top)
    shown = comparison.order[: min(max(contenders, 2), BUMP_LINES)]
    ranks = comparison.ranks[shown]
    if not len(shown):
        return {}
    last = int(min(ranks.max(), 2 * BUMP_LINES))
    row_height, left, across, top = 26, 70, 125, 56

    def height_of(rank: int) -> float:
        return top + (min(rank, last) - 0.5) * row_height

    # Equal ranks fan out, so that no line or label hides another.
    sharers = [Counter(np.minimum(column, last).tolist()) for column in ranks.T]
    placed: list[Counter[int]] = [Counter() for _method in engine.METHODS]
    lines = []
    for index, own in zip(shown.tolist(), ranks.tolist(), strict=True):
        points = []
        for column, rank in enumerate(min(rank, last) for rank in own):
            spread = min(6, 18 / sharers[column][rank])
            points.append(
                (
                    left + column * across,
                    height_of(rank) + spread * (placed[column][rank] - (sharers[column][rank] - 1) / 2),
                )
            )
            placed[column][rank] += 1
        lines.append(comparison.row(index) | {"points": points})
    floor = 0.0
    for line in sorted(lines, key=lambda line: line["points"][-1][1]):
        floor = line["label_y"] = max(line["points"][-1][1] + 4, floor + 14)
    right = left + across * (len(engine.METHODS) - 1)
    return {
        "lines": lines,
        "hidden": max(contenders - len(lines), 0),
        "columns": [(left + column * across, method) for column, method in enumerate(engine.METHODS.values())],
        "ranks": [(f"{rank}+" if rank == last < ranks.max() else rank, height_of(rank)) for rank in range(1, last + 1)],
        "zone": {"y": top, "height": min(top_n, last) * row_height, "width": right},
        "label_x": right + 36,
        "width": right + (430 if any(line["cause"] for line in lines) else 270),
        "height": int(max(top + last * row_height, floor) + 8),
    }
