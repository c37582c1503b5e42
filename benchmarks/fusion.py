"""Dempster's rule on a whole worksheet: the engine against pybelief and py_dempster_shafer.

Each side starts from its own in-memory form of the same invented ratings, discounts them by the weight, combines them
and takes each cell's pignistic mean. Building that form is timed too. Exits with 1 if the answers differ or the
engine misses a target.

    python benchmarks/fusion.py
"""

import argparse
import gc
import random
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import pybelief
import pyds

from assessments.beliefs.belief import Belief, Share
from scoring.engine import Panel, score_method

WEIGHT = 0.9
TARGET, WHOLE_TARGET = 30, 15
# The libraries slow down as the experts' ranges scatter, so a close team is the harder comparison for the engine.
SPANS = (4, 10)

Cell = list[Belief]


def random_cells(count: int, experts: int, span: int) -> list[Cell]:
    """One to three ranges per belief, each one to three levels wide. A cell's ranges lie within `span` levels."""
    rng = random.Random(0)

    def belief(first: int) -> Belief:
        ranges = [(low, low + extra) for extra in range(3) for low in range(first, first + span - extra)]
        chosen = sorted(rng.sample(ranges, rng.randint(1, 3)))
        cuts = [0, *sorted(rng.sample(range(1, 100), len(chosen) - 1)), 100]
        return Belief(tuple(Share(*levels, Fraction(cuts[i + 1] - cuts[i], 100)) for i, levels in enumerate(chosen)))

    return [[belief(first) for _ in range(experts)] for first in rng.choices(range(1, 12 - span), k=count)]


def frame_of(cell: Cell) -> range:
    return range(min(belief.lowest for belief in cell), max(belief.highest for belief in cell) + 1)


def build_engine(cells: list[Cell]) -> Panel:
    beliefs = [belief for cell in cells for belief in cell]
    codes = np.arange(len(beliefs)).reshape(len(cells) // 3, 3, -1)
    return Panel(10, beliefs, codes, np.full(codes.shape[1:], WEIGHT), np.full(codes.shape[:2], -1))


def fuse_engine(panel: Panel) -> np.ndarray:
    return score_method(panel, "mvrpn").values.ravel()


def build_pybelief(cells: list[Cell]) -> list[Any]:
    built = []
    for cell in cells:
        frame = frame_of(cell)
        labels = [str(level) for level in frame]
        masks = [
            {((1 << high - low + 1) - 1) << low - frame.start: float(mass) for low, high, mass in belief.shares}
            for belief in cell
        ]
        built.append([pybelief.MassFunction(labels, focal) for focal in masks])
    return built


def fuse_pybelief(cells: list[Any]) -> list[float]:
    means = []
    for cell in cells:
        # Its pignistic transform normalises, which is quicker than normalising at every step.
        fused = reduce(pybelief.MassFunction.combine_conjunctive, (belief.discount(1 - WEIGHT) for belief in cell))
        means.append(sum(int(level) * chance for level, chance in fused.pignistic().items()))
    return means


def build_pyds(cells: list[Cell]) -> list[Any]:
    def convert(belief: Belief) -> Any:
        return pyds.MassFunction({frozenset(range(low, high + 1)): float(mass) for low, high, mass in belief.shares})

    return [(frozenset(frame_of(cell)), [convert(belief) for belief in cell]) for cell in cells]


def fuse_pyds(cells: list[Any]) -> list[float]:
    means = []
    for frame, beliefs in cells:
        discounted = [belief * WEIGHT for belief in beliefs]
        for belief in discounted:
            belief[frame] += 1 - WEIGHT
        fused = discounted[0].combine_conjunctive(discounted[1:])
        means.append(sum(level * chance for (level,), chance in fused.pignistic().items()))
    return means


SIDES: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "engine": (build_engine, fuse_engine),
    "pybelief": (build_pybelief, fuse_pybelief),
    "py_dempster_shafer": (build_pyds, fuse_pyds),
}


def timed(work: Callable[[Any], Any], given: Any) -> tuple[float, Any]:
    # The collector is off, so that no side pays for walking the other sides' objects.
    gc.collect()
    gc.disable()
    start = time.process_time()
    result = work(given)
    seconds = time.process_time() - start
    gc.enable()
    return seconds, result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--modes", type=int, default=2_000)
    parser.add_argument("--experts", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(f"{options.modes} failure modes x 3 x {options.experts} experts; processor time, best of {options.repeats}")
    on_target = True
    for span in SPANS:
        print(f"\nEach cell's ratings lie within {span} levels")
        on_target &= compare(random_cells(3 * options.modes, options.experts, span), options.repeats)
    return 0 if on_target else 1


def compare(cells: list[Cell], repeats: int) -> bool:
    building, fusing, answers = dict.fromkeys(SIDES, np.inf), dict.fromkeys(SIDES, np.inf), {}
    for _ in range(repeats):
        for name, (build, fuse) in SIDES.items():
            build_seconds, form = timed(build, cells)
            fuse_seconds, answers[name] = timed(fuse, form)
            building[name], fusing[name] = min(building[name], build_seconds), min(fusing[name], fuse_seconds)

    differences = {name: np.abs(np.array(answer) - answers["engine"]).max() for name, answer in answers.items()}
    print(f"{'':20}{'build (s)':>10}{'fuse (s)':>10}{'x engine':>10}{'largest difference':>20}")
    for name in SIDES:
        ratio = fusing[name] / fusing["engine"]
        print(f"{name:20}{building[name]:10.3f}{fusing[name]:10.4f}{ratio:10.1f}{differences[name]:20.1e}")
    lead = min(seconds for name, seconds in fusing.items() if name != "engine") / fusing["engine"]
    whole = {name: building[name] + fusing[name] for name in SIDES}
    whole_lead = min(seconds for name, seconds in whole.items() if name != "engine") / whole["engine"]
    print(f"The engine fuses {lead:.0f} times as fast as the faster library (target: {TARGET}).")
    print(f"With the building, it is {whole_lead:.1f} times as fast (target: {WHOLE_TARGET}).")
    agree = all(difference < 1e-6 for difference in differences.values())
    return lead >= TARGET and whole_lead >= WHOLE_TARGET and agree


if __name__ == "__main__":
    sys.exit(main())
