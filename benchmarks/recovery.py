"""How well each method recovers a known order from simulated teams.

Every style of rating is written from the same perceptions, so the columns differ only in how experts express them.
Prints Kendall's tau-b between the true RPNs and each method's scores, as a mean over seeded studies. Exits with 1 if,
under `doubt: own`, an honest "60% sure" ranks worse than a plain number.

    python benchmarks/recovery.py
"""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scoring.engine import METHODS, Panel, rank_rows, score_rows

LEVELS = np.arange(1, 11)
# An expert whose error is at least this many levels says that they are only 60% sure.
UNSURE_FROM = 1.2
PLAIN_MEAN, OWN_DOUBT = "Plain mean", "`rpn`, `doubt: own`"


@dataclass(frozen=True)
class Team:
    """Standard deviations, in levels."""

    skill: tuple[float, float]  # of each expert's own error, from the best to the worst
    bias: float  # of an expert's steady lean on a factor
    shared: float  # of the error that all make on a cell


TEAMS = {
    "mixed": Team((0.6, 2.0), bias=0.6, shared=0.6),
    "alike": Team((1.2, 1.2), bias=0, shared=0),
    "unlike skill": Team((0.4, 2.6), bias=0, shared=0),
    "biased": Team((1.2, 1.2), bias=1.5, shared=0),
    "shared error": Team((1.2, 1.2), bias=0, shared=1.2),
}


def level(seen: float) -> int:
    return min(max(int(np.floor(seen + 0.5)), 1), 10)


def plain(seen: float, _doubt: float) -> str:
    return str(level(seen))


def sure(seen: float, doubt: float) -> str:
    return f"{level(seen)}:60%" if doubt >= UNSURE_FROM else str(level(seen))


def ranged(seen: float, doubt: float) -> str:
    return f"{level(seen - doubt)}-{level(seen + doubt)}"


def split(seen: float, doubt: float) -> str:
    """Tenths on the three likeliest levels."""
    distances = np.abs(LEVELS - np.clip(seen, 1, 10))
    nearest = np.sort(np.argsort(distances)[:3])
    weights = np.exp(-((distances[nearest] / doubt) ** 2) / 2)
    tenths = np.diff(np.round(10 * weights.cumsum() / weights.sum()), prepend=0).astype(int)
    return " ".join(f"{at + 1}:{10 * share}%" for at, share in zip(nearest, tenths, strict=True) if share)


# With each, whether the doubt that is stated is the expert's real one, or some other cell's.
STYLES: dict[str, tuple[Callable[[float, float], str], bool]] = {
    "Plain numbers": (plain, True),
    "60% sure, honest": (sure, True),
    "60% sure, at random": (sure, False),
    "Ranges, honest": (ranged, True),
    "Ranges, at random": (ranged, False),
    "Splits, honest": (split, True),
    "Splits, at random": (split, False),
}


def kendall_tau(first: np.ndarray, second: np.ndarray) -> float:
    a, b = (np.sign(np.subtract.outer(each, each).round(9)) for each in (first, second))
    return float((a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()))


def study(team: Team, seed: int, rows: int, experts: int) -> dict[tuple[str, str], float]:
    """By style and method."""
    generator = np.random.default_rng(seed)
    shape = rows, experts, 3
    truth = generator.integers(1, 11, (rows, 1, 3))
    # Everyone knows some cells better than others.
    error = generator.permutation(np.linspace(*team.skill, experts))[:, None] * generator.uniform(0.6, 1.4, shape)
    seen = truth + generator.normal(0, error) + generator.normal(0, team.bias, (experts, 3))
    seen += generator.normal(0, team.shared, truth.shape)
    misplaced = generator.permutation(error.ravel()).reshape(shape)
    true_rpns = truth[:, 0].prod(axis=1)
    plain_mean = np.vectorize(level)(seen).mean(axis=1).prod(axis=1)

    taus = {}
    for style, (write, is_honest) in STYLES.items():
        ratings = np.vectorize(write, otypes=[object])(seen, error if is_honest else misplaced).tolist()
        framed, own = score_rows(Panel.build(ratings)), score_rows(Panel.build(ratings, doubt="own"), ["rpn"])
        scores = {PLAIN_MEAN: plain_mean, OWN_DOUBT: rank_rows(own, "rpn").score}
        scores |= {
            "`rpn`, `doubt: frame`" if key == "rpn" else f"`{key}`": rank_rows(framed, key).score for key in METHODS
        }
        taus |= {(style, method): kendall_tau(true_rpns, score) for method, score in scores.items()}
    return taus


def print_table(columns: dict[str, dict[str, float]]) -> None:
    print("\n| |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    for method in next(iter(columns.values())):
        print(f"| {method} |", " | ".join(f"{column[method]:.3f}" for column in columns.values()), "|")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--rows", type=int, default=40)
    parser.add_argument("--experts", type=int, default=5)
    arguments = parser.parse_args()
    means: dict[str, dict[str, dict[str, float]]] = {}
    errors = []
    for name, team in TEAMS.items():
        studies = [study(team, seed, arguments.rows, arguments.experts) for seed in range(arguments.studies)]
        for style, method in studies[0]:
            taus = [each[style, method] for each in studies]
            means.setdefault(name, {}).setdefault(style, {})[method] = float(np.mean(taus))
            errors.append(np.std(taus) / np.sqrt(len(taus)))
    print("A mixed team, by style of rating:")
    print_table(means["mixed"])
    print("\nBy team, averaged over the styles:")
    methods = means["mixed"]["Plain numbers"]
    print_table(
        {
            name: {method: float(np.mean([style[method] for style in styles.values()])) for method in methods}
            for name, styles in means.items()
        }
    )
    print(f"\nThe largest standard error of a mean is {max(errors):.3f}.")
    loss = max(styles["Plain numbers"][OWN_DOUBT] - styles["60% sure, honest"][OWN_DOUBT] for styles in means.values())
    print(
        f'Under doubt: own, an honest "60% sure" loses at most {loss:.3f} to a plain number.', "MISSED" * (loss > 1e-9)
    )
    return int(loss > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
