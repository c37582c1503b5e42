"""Thirty experts each save once a second, with their pages, two dashboards and a REST client polling.

It starts its own servers on loopback, on invented ratings, and exits with 1 if a target is missed.

    python benchmarks/load.py [--stack embedded services] [--modes 500 5000] [--seconds 60]

Times are the client's, so they include waiting for a web thread. "Save to ranking" runs from the moment that a save
was due until a reader of the database, looking every 20 ms, sees a stored ranking of that save's revision or later.
"""

import argparse
import asyncio
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from bisect import bisect_left
from collections import defaultdict, deque
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

import psutil
from load_clients import Run, Save, work

from assessments.beliefs import FACTORS
from tests.operations.installation import Installation
from tests.operations.processes import Process, wait_until
from tests.operations.servers import MissingServer, Postgres, Redis

# Failure modes -> a save, save to ranking, and a page, in milliseconds; then megabytes.
TARGETS = {500: (100, 500, 200, 300), 5000: (100, 2000, 300, 600)}
LOOK_EVERY_SECONDS = 0.02
CATCH_UP_SECONDS = 30
STORED_REVISION = "SELECT coalesce(max(revision), -1) FROM scoring_result WHERE kind = 'ranking'"
REVISION = "SELECT revision FROM assessments_project"


class RankingWatch(threading.Thread):
    """Notes when each stored revision was first seen."""

    def __init__(self, installation: Installation) -> None:
        super().__init__(daemon=True)
        self.installation, self.finished = installation, threading.Event()
        self.revisions, self.moments = [-1], [0.0]

    def run(self) -> None:
        with self.installation.connect() as connection:
            while not self.finished.wait(LOOK_EVERY_SECONDS):
                [(revision,)] = connection.execute(STORED_REVISION).fetchall()
                if revision > self.revisions[-1]:
                    self.moments.append(time.monotonic())
                    self.revisions.append(revision)

    def first_seen(self, revision: int) -> float:
        place = bisect_left(self.revisions, revision)
        return self.moments[place] if place < len(self.revisions) else math.inf


def revisions_of(installation: Installation, saves: list[Save], revision: int, event: int) -> dict[Save, int]:
    """Of the saves found in the history. Each write adds one line and one revision, in the same order."""
    columns = "subject_id, failure_mode_id, CAST(changes AS text)"
    lines = installation.query(f"SELECT {columns} FROM assessments_event WHERE id > {event} ORDER BY id")
    if installation.query(REVISION) != [(revision + len(lines),)]:
        raise SystemExit("The history and the revision disagree, so saves cannot be matched to rankings.")
    written: dict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for number, (member, mode, changes) in enumerate(lines, revision + 1):
        for factor, _old, new in json.loads(changes):
            written[member, mode, factor, new].append(number)
    return {save: written[save[:4]].popleft() for save in saves if written[save[:4]]}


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


def start(stack: ExitStack, kind: str, modes: int, web_workers: int) -> tuple[Installation, Any, dict[str, Process]]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="quorum-load-")))
    settings = {name: os.environ[name] for name in ("FMEA_WEB_THREADS", "FMEA_SWEEP_SECONDS") if name in os.environ}
    processes = {}
    if kind == "services":
        postgres = stack.enter_context(closing(Postgres(durable=True))).start()
        redis = stack.enter_context(closing(Redis(folder))).start()
        settings |= {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
        processes = {"PostgreSQL": postgres.process, "Redis": redis.process}
    installation = stack.enter_context(closing(Installation(folder, **settings)))
    seeding = [sys.executable, Path(__file__).with_name("load_seed.py"), str(modes)]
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


def measure(kind: str, modes: int, options: argparse.Namespace) -> bool:
    with ExitStack() as stack:
        installation, seeded, processes = start(stack, kind, modes, options.web_workers)
        pids = "; ".join(f"{name} {[each.pid for each in processes[name].family()]}" for name in processes)
        print(f"\n## {kind}, {modes:,} failure modes, {options.seconds} s\n\nProcesses: {pids}\n", flush=True)
        [(revision,)] = installation.query(REVISION)
        [(event,)] = installation.query("SELECT max(id) FROM assessments_event")
        run = Run(processes["web"].port, seeded["project"], options.seconds, options.saves_per_page, options.in_step)
        watch = RankingWatch(installation)
        watch.start()
        began, own = time.monotonic(), time.process_time()
        before = {name: processor_seconds(started) for name, started in processes.items()}
        asyncio.run(work(run, seeded))
        used = {name: processor_seconds(started) - before[name] for name, started in processes.items()}
        used["clients"], elapsed = time.process_time() - own, time.monotonic() - began

        [(last,)] = installation.query(REVISION)
        with suppress(AssertionError):  # a ranking that never comes counts as an infinite wait
            wait_until(lambda: watch.revisions[-1] >= last, "the ranking has caught up", CATCH_UP_SECONDS)
        watch.finished.set()
        watch.join()
        revisions = revisions_of(installation, run.acknowledged, revision, event)
        lost = set(run.acknowledged).difference(revisions) | not_stored(installation, run.acknowledged)
        run.timings["save to ranking"] = [watch.first_seen(number) - save.due for save, number in revisions.items()]
        memory = {name: max(map(peak_megabytes, started.family())) for name, started in processes.items()}
        met = report(run, TARGETS[modes], len(lost), memory)
        print("\nShare of one core: " + ", ".join(f"{name} {spent / elapsed:.0%}" for name, spent in used.items()))
        for line in [*dict.fromkeys(run.errors), *re.findall(r".* (?:WARNING|ERROR) .*", installation.logs)][:10]:
            print(line)
        return met


def report(run: Run, targets: tuple[int, int, int, int], lost: int, memory: dict[str, float]) -> bool:
    save, ranking, page, megabytes = targets
    timed = {"save": save, "save to ranking": ranking, "ranking page": page, "heatmap page": page}
    rows = [(f"{kind}, p95 (ms)", milliseconds(run.timings[kind]), target) for kind, target in timed.items()]
    rows += [("errors", len(run.errors), 0), (f"lost writes, of {len(run.acknowledged):,}", lost, 0)]
    rows += [(f"peak memory, largest {name} process (MB)", size, megabytes) for name, size in memory.items()]
    print(f"| {'':<46} | measured | target |        |\n|{'-' * 48}|---------:|-------:|--------|")
    for label, value, target in rows:
        print(f"| {label:<46} | {value:8,.0f} | {target:6,} | {'met' if value <= target else 'MISSED':<6} |")
    print(f"\n| {'ms':<16} |  count | median |    p95 |    max |\n|{'-' * 18}|{'-------:|' * 4}")
    for kind, seconds in sorted(run.timings.items()):
        figures = [len(seconds), *(milliseconds(seconds, share) for share in (0.5, 0.95, 1))]
        print(f"| {kind:<16} | {' | '.join(f'{figure:6,.0f}' for figure in figures)} |")
    return all(value <= target for _label, value, target in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    stacks = ["embedded", "services"]
    parser.add_argument("--stack", nargs="+", choices=stacks, default=stacks, help="services: PostgreSQL and Redis")
    parser.add_argument("--modes", nargs="+", type=int, choices=TARGETS, default=list(TARGETS))
    parser.add_argument("--seconds", type=int, default=60, help="of load in each run, up to 600")
    parser.add_argument("--web-workers", type=int, default=2, help="web processes with PostgreSQL and Redis")
    parser.add_argument("--saves-per-page", type=int, default=6, help="before an expert opens the next failure mode")
    parser.add_argument("--in-step", action="store_true", help="all experts open their next page in the same second")
    options = parser.parse_args()
    if not 3 <= options.seconds <= 600 or options.saves_per_page < 1:
        parser.error("--seconds is from 3 to 600, and --saves-per-page at least 1")
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f} at the start")
    try:
        outcomes = [measure(kind, modes, options) for kind in options.stack for modes in options.modes]
    except MissingServer as error:
        raise SystemExit(f"Cannot run --stack services: {error}") from error
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
