"""Geometry for the planning charts. Positions are percentages, so the SVG stretches and its text does not."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from assessments.templatetags.ui import num
from scoring.models import Plan
from scoring.views.planning.forms import exactly

# The share of the whole gain that marks where a higher limit stops paying much.
MOST_OF_THE_GAIN = 0.9


def _at(share: float) -> str:
    return f"{100 * share:.2f}%"


def _short(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return num(value / size, 2) + letter
    return num(value, 3)


def _axis(values: list[float]) -> tuple[Callable[[float], float], list[float]]:
    """A scale that includes 0, and its round ticks."""
    low, high = min(0, *values), max(0, *values)
    rough = max(high - low, 0.01) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= rough)
    first, last = math.floor(low / step), math.ceil(high / step)
    last = max(last, first + 1)
    return lambda value: (value / step - first) / (last - first), [tick * step for tick in range(first, last + 1)]


def curve_chart(plan: Plan) -> dict[str, Any] | None:
    curve = plan.curve or []
    if len(curve) < 2:
        return None
    top = curve[-1]["limit"]
    # A limit past the curve's end changes nothing, and drawing it to scale could squeeze the curve flat.
    own = (min(top if plan.limit is None and plan.model != "p3" else plan.limit or 0, top), plan.value or 0)
    line = sorted({(point["limit"], point["value"]) for point in curve} | ({own} if plan.solved else set()))
    (across, x_ticks), (up, y_ticks) = _axis([x for x, _y in line]), _axis([y for _x, y in line])

    def place(limit: float, value: float) -> dict[str, str]:
        return {"x": _at(across(limit)), "y": _at(1 - up(value))}

    least, most = min(point["value"] for point in curve), max(point["value"] for point in curve)
    enough = least + MOST_OF_THE_GAIN * (most - least)
    knee = next(((x, y) for x, y in line if y >= enough), line[-1])
    full = next((x for x, y in line if y >= most - 1e-9 * abs(most)), top)
    return {
        "x_ticks": [(_at(across(tick)), _short(tick)) for tick in x_ticks],
        "y_ticks": [(_at(1 - up(tick)), _short(tick)) for tick in y_ticks],
        "segments": [(place(*start), place(*end)) for start, end in pairwise(line)],
        "points": [point | place(point["limit"], point["value"]) | {"ask": exactly(point["limit"])} for point in curve],
        "own": place(*own) if plan.solved else None,
        "anchor": "start" if across(own[0]) < 0.1 else "end" if across(own[0]) > 0.9 else "middle",
        "knee": {"limit": knee[0], "share": (knee[1] - least) / (most - least)}
        if least < most and knee[0] < full
        else None,
        "full": full,
        "free": max(x for x, y in line if y >= most - 1e-9 * abs(most)),
        "most": most,
        "last": curve[-1],
        "rough": not all(point["exact"] for point in curve),
    }


def density_chart(pooled: dict[str, Any]) -> dict[str, Any]:
    """Single-number estimates have no density, so each is a spike as tall as its share of the team."""
    tallest = max((step["density"] for step in pooled["steps"]), default=1)
    return pooled | {
        "bars": [
            {"x": _at(step["low"]), "width": _at(step["high"] - step["low"])}
            | {"y": _at(1 - step["density"] / tallest), "height": _at(step["density"] / tallest)}
            | step
            for step in pooled["steps"]
        ],
        "spikes": [{"x": _at(point["value"]), "y": _at(1 - point["mass"])} for point in pooled["points"]],
        "mean": _at(pooled["chance"] or 0),
        "estimates": [each | {"x1": _at(each["low"]), "x2": _at(each["high"])} for each in pooled["estimates"]],
    }


def comparison_bars(plan_value: float | None, habit_value: float | None) -> dict[str, Any] | None:
    if plan_value is None or habit_value is None:
        return None
    longest = max(plan_value, habit_value, 0) or 1
    more = plan_value - habit_value
    return {
        "plan": plan_value,
        "habit": habit_value,
        "plan_width": _at(max(plan_value, 0) / longest),
        "habit_width": _at(max(habit_value, 0) / longest),
        "more": more if more > 1e-9 * longest else 0,
    }
