"""The engine's time and memory as failure modes and experts grow, on invented ratings.

"Score" is all six rankings and all four conflict measures, starting from Belief objects. Times are processor time, the
best of a few runs. Memory is the peak of a fresh process, with the interpreter and the input. Exits with 1 if the
5,000 x 10 worksheet misses its target.

    python benchmarks/engine_size.py
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from assessments.beliefs.belief import Belief, Share
from scoring import engine

SIZES = [
    *[(modes, 10) for modes in (10, 500, 1_250, 2_500, 5_000, 10_000, 20_000)],
    *[(500, experts) for experts in (5, 20, 50, 100)],
    (3_333, 100),
]
TARGET_SIZE, TARGET_SECONDS, TARGET_MEGABYTES = (5_000, 10), 2, 500
DISTINCT_BELIEFS = 150_000
COLUMNS = ("score", "rank x6", "stability", "discuss", "agreement", "without each")


def random_beliefs(count: int, generator: np.random.Generator) -> list[Belief]:
    """One to three ranges anywhere on the scale, which is more doubt and dissent than a real team has."""
    ranges = [(low, low + extra) for extra in range(3) for low in range(1, 11 - extra)]
    beliefs = []
    for size, picks, parts in zip(
        generator.integers(1, 4, count).tolist(),
        generator.integers(0, len(ranges), (count, 3)).tolist(),
        generator.integers(1, 50, (count, 3)).tolist(),
        strict=True,
    ):
        shares = dict(zip((ranges[pick] for pick in picks[:size]), parts, strict=False))
        whole = sum(shares.values())
        beliefs.append(Belief(tuple(Share(*levels, Fraction(shares[levels], whole)) for levels in sorted(shares))))
    return beliefs


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(modes: int, experts: int) -> tuple[list[float], float]:
    generator = np.random.default_rng(0)
    ratings = modes * 3 * experts
    beliefs = random_beliefs(min(ratings, DISTINCT_BELIEFS), generator)
    codes = (generator.permutation(ratings) % len(beliefs)).reshape(modes, 3, experts)

    def build() -> engine.Panel:
        return engine.Panel(10, beliefs, codes, np.full((3, experts), 0.9), np.full((modes, 3), -1))

    def score() -> None:
        scored = engine.score_rows(build())
        for method in engine.METHODS:
            engine.rank_rows(scored, method)

    panel = build()
    rows = engine.score_rows(panel)
    jobs = (
        score,
        lambda: [engine.rank_rows(rows, method) for method in engine.METHODS],
        lambda: engine.stability(rows, 10),
        lambda: engine.discuss_next(rows, 10, 10),
        lambda: engine.agreement(panel),
        lambda: engine.ranks_without_each(panel, "rpn"),
    )
    times = [best_time(job, 3 if ratings <= 150_000 else 1) for job in jobs]
    return times, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> int:
    print(
        f"{'modes':>7}{'experts':>8}" + "".join(f"{name:>13}" for name in COLUMNS) + f"{'peak MB':>9}   (times in ms)"
    )
    results = {}
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for modes, experts in SIZES:
            times, megabytes = results[modes, experts] = pool.apply(measure, (modes, experts))
            print(
                f"{modes:7}{experts:8}" + "".join(f"{1000 * t:13.1f}" for t in times) + f"{megabytes:9.0f}", flush=True
            )
    times, megabytes = results[TARGET_SIZE]
    return 0 if times[0] < TARGET_SECONDS and megabytes < TARGET_MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
