"""Ten teams of ten rate in their own projects, while an eleventh, which also rates, imports 5,000 × 10.

It starts its own servers on loopback, on invented ratings, and exits with 1 if the target is missed.

    python benchmarks/teams.py [--pace 3] [--teams 10] [--embedded]

The people are those of load.py: they go to their next row every six saves, and their pages poll. A save is timed
from when it was due. The target is for the ten teams' saves that fall due during the import, with PostgreSQL.
"""

import argparse
import asyncio
import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import psutil
import requests
from importing import invented_worksheet
from load import machine_speed, milliseconds, processor_seconds
from load_clients import Expert
from load_http import Client, Run

from assessments.beliefs import FACTORS
from tests.operations.installation import Installation
from tests.operations.processes import wait_until
from tests.operations.servers import Postgres, Redis

TARGET_MILLISECONDS = 250
TEAMS = 10
WARM_UP_SECONDS, QUIET_SECONDS = 8, 8
# On an overloaded machine the rating stops before the import does.
LONGEST_LOAD_SECONDS, LONGEST_IMPORT_SECONDS = 60, 120
SAVES_PER_ROW = 6


def start(stack: ExitStack, embedded: bool, count: int) -> tuple[Installation, int, list[dict[str, Any]]]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="quorum-teams-")))
    settings = {}
    if not embedded:
        postgres = stack.enter_context(closing(Postgres(durable=True))).start()
        redis = stack.enter_context(closing(Redis(folder))).start()
        settings = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
    installation = stack.enter_context(closing(Installation(folder, **settings)))
    environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "fmea_site.settings"}
    seeding = [sys.executable, Path(__file__).with_name("teams_seed.py"), str(count)]
    teams = json.loads(subprocess.run(seeding, env=environment, stdout=subprocess.PIPE, check=True).stdout)
    if not embedded:
        installation.query("ANALYZE")  # as autovacuum would have, within a minute
        installation.worker()
    port = installation.serve("--workers", 1 if embedded else 2).port
    ranked = "SELECT count(*) FROM scoring_result WHERE kind = 'ranking' AND revision > 0"
    wait_until(lambda: installation.query(ranked) == [(len(teams),)], "the first rankings are in")
    return installation, port, teams


class Rater(Expert):
    def __init__(self, run: Run, seeded: dict[str, Any], centres: dict[str, list[int]]) -> None:
        super().__init__(run, seeded, centres)
        self.saves: list[tuple[float, float]] = []

    async def rate_until_the_end(self, group: asyncio.TaskGroup, pace: float) -> None:
        due, number = time.monotonic() + pace * self.random.random(), self.member
        while due < self.run.ends:
            await asyncio.sleep(due - time.monotonic())
            if number % SAVES_PER_ROW == 0:
                await self.go(self.order[(self.order.index(self.row) + 1) % len(self.order)], group)
            cell, factor = self.cells[self.row], FACTORS[number % 3]
            answer = cell["answers"][factor]
            answer["belief"] = str(int(answer["belief"][0]) % 9 + 1)
            if await self.ask("save", cell["url"], "PATCH", body={factor: answer["belief"]}, since=due):
                self.known_at = time.monotonic()
            self.saves.append((due, time.monotonic() - due))
            due, number = due + pace, number + 1


def send_file(port: int, team: dict[str, Any], content: bytes) -> None:
    with requests.Session() as session:
        session.trust_env = False
        answer = session.post(
            f"http://127.0.0.1:{port}/api/v1/projects/{team['project']}/import/",
            headers={"Authorization": f"Bearer {team['token']}"},
            files={"file": ("invented.csv", content)},
            timeout=LONGEST_IMPORT_SECONDS,
        )
    if not answer.ok or answer.json()["summary"]["ratings"]["added"] != 50_000:
        raise SystemExit(f"The import failed: {answer.text[:500]}")


async def probe_health(run: Run) -> None:
    client = Client(run, "Accept: application/json")
    while time.monotonic() < run.ends:
        await client.ask("health", "/healthz")
        await asyncio.sleep(1)


async def work(installation: Installation, port: int, teams: list[dict[str, Any]], pace: float) -> bool:
    content = invented_worksheet(5000, seed=0)
    runs = [Run(port, team["project"], 0, SAVES_PER_ROW, False) for team in teams]
    raters = [
        Rater(run, expert, team["centres"]) for run, team in zip(runs, teams, strict=True) for expert in team["experts"]
    ]
    for rater in raters:  # the pages are open before the clock starts
        await rater.open()
    for run in runs:
        run.timings.clear()
        run.ends = time.monotonic() + WARM_UP_SECONDS + QUIET_SECONDS + LONGEST_LOAD_SECONDS
    async with asyncio.TaskGroup() as group:
        group.create_task(probe_health(runs[0]))
        for rater in raters:
            group.create_task(rater.follow(group))
            group.create_task(rater.rate_until_the_end(group, pace))
        await asyncio.sleep(WARM_UP_SECONDS)
        warm, before = time.monotonic(), list(map(processor_seconds, installation.processes))
        psutil.cpu_percent()
        await asyncio.sleep(QUIET_SECONDS)
        busy = psutil.cpu_percent()
        shares = [
            f"{process.popen.args[3]} {(processor_seconds(process) - spent) / QUIET_SECONDS:.0%}"
            for process, spent in zip(installation.processes, before, strict=True)
        ]
        began = time.monotonic()
        await asyncio.to_thread(send_file, port, teams[-1], content)
        ended = time.monotonic()
        for run in runs:
            run.ends = ended

    others = [save for rater in raters if rater.run is not runs[-1] for save in rater.saves]
    own = [save for rater in raters if rater.run is runs[-1] for save in rater.saves]
    during = [seconds for due, seconds in others if began <= due < ended]
    rows = {
        "other teams' saves, before the import": [seconds for due, seconds in others if warm <= due < began - 1],
        "other teams' saves, during it": during,
        "the importing team's saves, during it": [seconds for due, seconds in own if began <= due < ended],
        "/healthz": runs[0].timings["health"],
    }
    print(f"The import took {ended - began:.1f} s. Each expert saves every {pace:g} s.")
    print(f"Before it, the teams alone kept the processors {busy:.0f}% busy. Of one core: {', '.join(shares)}.\n")
    print(f"| {'ms':<38} |  count | median |    p95 |    max |\n|{'-' * 40}|{'-------:|' * 4}")
    for label, seconds in rows.items():
        figures = [len(seconds), *(milliseconds(seconds, share) for share in (0.5, 0.95, 1))]
        print(f"| {label:<38} | {' | '.join(f'{figure:6,.0f}' for figure in figures)} |")
    errors = [error for run in runs[:-1] for error in run.errors]
    print(f"\nFailed requests: {len(errors)} of the other teams, {len(runs[-1].errors)} of the importing one.")
    if is_cut_short := ended - began > LONGEST_LOAD_SECONDS:
        print(f"The rating stopped {LONGEST_LOAD_SECONDS} s into the import, so the target cannot count as met.")
    return milliseconds(during) < TARGET_MILLISECONDS and not (errors or is_cut_short)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pace", type=float, default=3, help="seconds between one expert's saves, from 0.5 to 10")
    parser.add_argument(
        "--teams", type=int, choices=range(1, TEAMS + 1), default=TEAMS, help="beside the importing one"
    )
    parser.add_argument("--embedded", action="store_true", help="on SQLite, for which there is no target")
    options = parser.parse_args()
    if not 0.5 <= options.pace <= 10:
        parser.error("--pace is from 0.5 to 10")
    print(machine_speed())
    with ExitStack() as stack:
        installation, port, teams = start(stack, options.embedded, options.teams + 1)
        met = asyncio.run(work(installation, port, teams, options.pace))
        print(*re.findall(r".* (?:WARNING|ERROR) .*", installation.logs)[:10], sep="\n")
    has_target = options.teams == TEAMS and not options.embedded
    if has_target:
        print(f"Target of {TARGET_MILLISECONDS} ms (p95) with no failure: {'met' if met else 'MISSED'}")
    return 0 if met or not has_target else 1


if __name__ == "__main__":
    sys.exit(main())
