"""A meeting that moves in step: each expert saves once a second, and follows the facilitator every six.

The ranking, the heatmap, the worksheet, the projector and a REST client stay open meanwhile. It starts its own servers
on loopback, on invented ratings, and exits with 1 if the median of the runs misses a target.

    python benchmarks/load.py [--stack embedded services] [--modes 500 5000] [--experts 30 100] [--seconds 60]

Times are the client's, so they include waiting for a web thread. "Save to ranking" runs from the moment that a save
was due until a reader of the database, looking every 20 ms, sees a stored ranking of a revision that must hold it.
"""

import argparse
import asyncio
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from bisect import bisect_left
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import psutil
from load_clients import work
from load_http import Run, Save

from assessments.beliefs import FACTORS
from tests.operations.installation import Installation
from tests.operations.processes import Process, wait_until
from tests.operations.servers import MissingServer, Postgres, Redis

# (experts, failure modes) -> a save, save to ranking, move to the last phone and a page, in ms; then megabytes.
TARGETS = {
    (30, 500): (100, 500, 1000, 200, 300),
    (30, 5000): (100, 1000, 1000, 300, 600),
    (100, 500): (250, 2000, 2000, 500, 300),
}
PAGES = ("ranking page", "heatmap page", "worksheet page")
FAULTS = {"errors": "errors", "lost": "lost writes"}
LOOK_EVERY_SECONDS = 0.02
CATCH_UP_SECONDS = 30
STORED_REVISION = "SELECT coalesce(max(revision), -1) FROM scoring_result WHERE kind = 'ranking'"
REVISION = "SELECT revision FROM assessments_project"


class RankingWatch(threading.Thread):
    """Notes the project's revision and the stored ranking's at each look."""

    def __init__(self, installation: Installation) -> None:
        super().__init__(daemon=True)
        self.installation, self.finished = installation, threading.Event()
        self.looks: list[tuple[float, int, int, float]] = []

    def run(self) -> None:
        with self.installation.connect() as connection:
            while not self.finished.wait(LOOK_EVERY_SECONDS):
                began = time.monotonic()
                [(written, ranked)] = connection.execute(f"SELECT ({REVISION}), ({STORED_REVISION})").fetchall()
                self.looks.append((began, written, ranked, time.monotonic()))

    def ranked_at(self, save: Save) -> float:
        """A blind expert is not told a save's revision. That of the first look after its answer is no lower."""
        after = bisect_left(self.looks, save.answered, key=lambda look: look[0])
        if after == len(self.looks):
            return math.inf
        place = bisect_left(self.looks, self.looks[after][1], key=lambda look: look[2])
        return self.looks[place][3] if place < len(self.looks) else math.inf


def not_in_history(installation: Installation, saves: list[Save], event: int) -> int:
    columns = "subject_id, failure_mode_id, CAST(changes AS text)"
    lines = installation.query(f"SELECT {columns} FROM assessments_event WHERE id > {event}")
    written = Counter(
        (member, mode, factor, new) for member, mode, text in lines for factor, _, new in json.loads(text)
    )
    return (Counter(save[:4] for save in saves) - written).total()


def not_stored(installation: Installation, saves: list[Save]) -> set[Save]:
    """The last acknowledged saves of a cell that its rating does not show."""
    rows = installation.query(f"SELECT member_id, failure_mode_id, {', '.join(FACTORS)} FROM assessments_rating")
    stored = {row[:2]: dict(zip(FACTORS, row[2:], strict=True)) for row in rows}
    last = {save[:3]: save for save in saves}
    return {save for save in last.values() if stored.get(save[:2], {}).get(save.factor) != save.belief}


def peak_megabytes(process: psutil.Process) -> float:
    """The kernel's own high-water mark on Linux; elsewhere, the size at the end."""
    with suppress(OSError):
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]) / 1024
    return process.memory_info().rss / 2**20


def processor_seconds(started: Process) -> float:
    return sum(sum(process.cpu_times()[:4]) for process in started.family())


def milliseconds(seconds: list[float], share: float = 0.95) -> float:
    return 1000 * sorted(seconds)[math.ceil(share * len(seconds)) - 1] if seconds else math.inf


def start(
    stack: ExitStack, kind: str, size: tuple[int, int], web_workers: int
) -> tuple[Installation, Any, dict[str, Process]]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="quorum-load-")))
    settings = {name: os.environ[name] for name in ("FMEA_WEB_THREADS", "FMEA_SWEEP_SECONDS") if name in os.environ}
    processes = {}
    if kind == "services":
        postgres = stack.enter_context(closing(Postgres(durable=True))).start()
        redis = stack.enter_context(closing(Redis(folder))).start()
        settings |= {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
        processes = {"PostgreSQL": postgres.process, "Redis": redis.process}
    installation = stack.enter_context(closing(Installation(folder, **settings)))
    seeding = [sys.executable, Path(__file__).with_name("load_seed.py"), *map(str, size[::-1])]
    environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "fmea_site.settings"}
    seeded = subprocess.run(seeding, env=environment, capture_output=True, text=True)
    if seeded.returncode:
        raise SystemExit(seeded.stderr)
    if kind == "services":
        installation.query("ANALYZE")  # as autovacuum would have, within a minute
        processes["worker"] = installation.worker()
    processes["web"] = installation.serve("--workers", web_workers if kind == "services" else 1)
    wait_until(lambda: installation.query(STORED_REVISION) == installation.query(REVISION), "the first ranking is in")
    return installation, json.loads(seeded.stdout), processes


def one_run(installation: Installation, seeded: Any, processes: dict[str, Process], run: Run) -> dict[str, float]:
    [(event,)] = installation.query("SELECT max(id) FROM assessments_event")
    watch = RankingWatch(installation)
    watch.start()
    began, own = time.monotonic(), time.process_time()
    before = {name: processor_seconds(started) for name, started in processes.items()}
    asyncio.run(work(run, seeded))
    used = {name: processor_seconds(started) - before[name] for name, started in processes.items()}
    used["clients"], ended = time.process_time() - own, time.monotonic()

    def caught_up() -> bool:
        return watch.looks[-1][0] > ended and watch.looks[-1][2] >= watch.looks[-1][1]

    with suppress(AssertionError):  # a ranking that never comes counts as an infinite wait
        wait_until(caught_up, "the ranking has caught up", CATCH_UP_SECONDS)
    watch.finished.set()
    watch.join()
    saves, phones = run.acknowledged, len(seeded["experts"])
    run.timings["save to ranking"] = [watch.ranked_at(save) - save.due for save in saves]
    for moved, arrivals in run.moves.values():
        run.timings["move to the last phone"].append(max(arrivals) - moved if len(arrivals) >= phones else math.inf)

    print(f"\n| {'ms':<22} |  count | median |    p95 |    max |\n|{'-' * 24}|{'-------:|' * 4}")
    for kind, seconds in sorted(run.timings.items()):
        figures = [len(seconds), *(milliseconds(seconds, share) for share in (0.5, 0.95, 1))]
        print(f"| {kind:<22} | {' | '.join(f'{figure:6,.0f}' for figure in figures)} |")
    shares = ", ".join(f"{name} {spent / (ended - began):.0%}" for name, spent in used.items())
    print(f"\nShare of one core: {shares}. {machine_speed()}", flush=True)
    for line in [*dict.fromkeys(run.errors), *re.findall(r".* (?:WARNING|ERROR) .*", installation.logs)][:10]:
        print(line)
    lost = not_in_history(installation, saves, event) + len(not_stored(installation, saves))
    return {kind: milliseconds(seconds) for kind, seconds in run.timings.items()} | {
        "errors": len(run.errors),
        "lost": lost,
    }


def machine_speed() -> str:
    """A shared host's speed can change severalfold, and every figure with it."""
    seconds = min(timeit.repeat("sum(n * n for n in range(100_000))", number=1, repeat=10))
    return f"Summing 100,000 squares takes {1000 * seconds:.1f} ms."


def measure(kind: str, size: tuple[int, int], options: argparse.Namespace) -> bool:
    with ExitStack() as stack:
        installation, seeded, processes = start(stack, kind, size, options.web_workers)
        pids = "; ".join(f"{name} {[each.pid for each in processes[name].family()]}" for name in processes)
        print(f"\n## {kind}, {size[0]} experts, {size[1]:,} rows, {options.seconds} s\n\nProcesses: {pids}", flush=True)
        pace = processes["web"].port, seeded["project"], options.seconds, options.saves_per_page, options.in_step
        runs = [one_run(installation, seeded, processes, Run(*pace)) for _each in range(options.runs)]
        memory = {name: max(map(peak_megabytes, started.family())) for name, started in processes.items()}
    return report(runs, TARGETS[size], memory)


def report(runs: list[dict[str, float]], targets: tuple[int, ...], memory: dict[str, float]) -> bool:
    save, ranking, move, page, megabytes = targets
    timed = {"save": save, "save to ranking": ranking, "move to the last phone": move} | dict.fromkeys(PAGES, page)
    rows = [
        (f"{kind}, p95 (ms)", statistics.median(run[kind] for run in runs), target)
        for kind, target in timed.items()
        if kind in runs[0]
    ]
    rows += [(f"{name}, in all runs", sum(run[key] for run in runs), 0) for key, name in FAULTS.items()]
    rows += [(f"peak memory, largest {name} process (MB)", size, megabytes) for name, size in memory.items()]
    print(
        f"\n| {f'Median of {len(runs)}':<46} | measured | target |        |\n|{'-' * 48}|---------:|-------:|--------|"
    )
    for label, value, target in rows:
        print(
            f"| {label:<46} | {value:8,.0f} | {target:6,} | {'met' if value <= target else 'MISSED':<6} |", flush=True
        )
    return all(value <= target for _label, value, target in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    stacks = ["embedded", "services"]
    parser.add_argument("--stack", nargs="+", choices=stacks, default=stacks, help="services: PostgreSQL and Redis")
    parser.add_argument("--modes", nargs="+", type=int, choices=[500, 5000], default=[500, 5000])
    parser.add_argument("--experts", nargs="+", type=int, choices=[30, 100], default=[30, 100])
    parser.add_argument("--runs", type=int, choices=range(1, 10), default=3, help="one after another, on one server")
    parser.add_argument("--seconds", type=int, default=60, help="of load in each run, up to 600")
    parser.add_argument("--web-workers", type=int, default=2, help="web processes with PostgreSQL and Redis")
    parser.add_argument("--saves-per-page", type=int, default=6, help="before the next row")
    parser.add_argument("--in-step", action="store_true", default=True, help="all follow the facilitator (default)")
    parser.add_argument("--staggered", dest="in_step", action="store_false", help="each expert goes their own way")
    options = parser.parse_args()
    if not 3 <= options.seconds <= 600 or options.saves_per_page < 1:
        parser.error("--seconds is from 3 to 600, and --saves-per-page at least 1")
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f} at the start")
    if not (sizes := [size for size in TARGETS if size[0] in options.experts and size[1] in options.modes]):
        parser.error("100 experts are measured at 500 rows only")
    try:
        outcomes = [measure(kind, size, options) for kind in options.stack for size in sizes]
    except MissingServer as error:
        raise SystemExit(f"Cannot run --stack services: {error}") from error
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
