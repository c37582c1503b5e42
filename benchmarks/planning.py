"""How long the planning models take, and what the budget model gains over working down the ranking.

The cases are invented and seeded. Times are on the wall clock, as the time limit is. Exits with 1 if a solve misses
its target: proven within 1 s at the small size; proven, or stopped with its gap, within 10 s at the large one.

    python benchmarks/planning.py
"""

import argparse
import sys
import time

import numpy as np

from scoring.engine.planning import Problem, solve, work_down_ranking

SIZES = ((162, 13, 1.0, True), (2_000, 200, 10.0, False))
QUESTIONS = (("p1", "risk"), ("p2", "risk"), ("p3", "risk"), ("budget", "risk"), ("budget", "profit"))
SHARES = (0.1, 0.3, 0.6)


def random_problem(modes: int, actions: int, seed: int) -> Problem:
    """Each failure mode has one to four candidate actions, estimated by three experts. About half the actions pay."""
    generator = np.random.default_rng(seed)
    risk = generator.integers(3, 31, (modes, 3)).prod(axis=1) / 27
    saving = generator.lognormal(7, 1, modes).round(2)
    cost = (generator.lognormal(6.8, 0.8, actions) * modes / actions).round(2)
    estimates = {}
    for mode in range(modes):
        for action in generator.choice(actions, generator.integers(1, 5), replace=False).tolist():
            ends = np.sort((generator.uniform(0.1, 0.9) + generator.normal(0, 0.1, (3, 2))).clip(0, 1).round(2))
            estimates[mode, action] = [(low, high) for low, high in ends.tolist()]
    return Problem(risk, saving, cost, estimates)


def limit_for(problem: Problem, model: str, share: float) -> float:
    if model == "budget":
        return share * problem.cost.sum()
    if model == "p1":
        return share * problem.risk.sum()
    return (1 - share if model == "p3" else share) * solve(problem, "p2").risk_removed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=3, help="random cases per size; each is solved at three limits")
    cases = parser.parse_args().cases
    on_target = True
    gains: dict[tuple[str, float], list[float]] = {}
    print(f"{'size':>12}  {'model':16}{'median (s)':>11}{'slowest (s)':>12}{'proven':>8}{'largest gap':>13}")
    for modes, actions, target, must_prove in SIZES:
        size = f"{modes} x {actions}"
        problems = [random_problem(modes, actions, seed) for seed in range(cases)]
        for model, objective in QUESTIONS:
            times, solutions = [], []
            for problem in problems:
                for share in SHARES:
                    limit = limit_for(problem, model, share)
                    start = time.perf_counter()
                    solutions.append(solve(problem, model, limit, objective))
                    times.append(time.perf_counter() - start)
                    if (model, objective) == ("budget", "risk"):
                        baseline = work_down_ranking(problem, limit).risk_removed
                        gains.setdefault((size, share), []).append(solutions[-1].risk_removed / baseline - 1)
            proven = sum(solution.status == "optimal" for solution in solutions)
            on_target &= max(times) < target and (proven == len(times) or not must_prove)
            name = f"{model} ({objective})" if model == "budget" else model
            print(
                f"{size:>12}  {name:16}{np.median(times):11.3f}{max(times):12.3f}{f'{proven}/{len(times)}':>8}"
                f"{max(solution.gap for solution in solutions):13.3%}",
                flush=True,
            )
    print("\nMore risk removed than by working down the ranking, for the same budget")
    print(f"{'size':>12}{'budget, of all costs':>22}{'least':>8}{'median':>8}{'most':>8}")
    for (size, share), gain in gains.items():
        print(f"{size:>12}{share:22.0%}{min(gain):8.1%}{np.median(gain):8.1%}{max(gain):8.1%}")
    return 0 if on_target else 1


if __name__ == "__main__":
    sys.exit(main())
