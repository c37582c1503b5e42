"""The people of benchmarks/load.py. They ask what the pages' scripts ask, and as often."""

import asyncio
import json
import random
import re
import time
from collections.abc import Coroutine
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlencode

from load_http import CSRF_TOKEN, Client, Run, Save
from load_seed import random_belief

from assessments.beliefs import FACTORS

# As in static/js/rating/deck.js.
AHEAD_LEAST, AHEAD_MOST, NEARBY, SPREAD_SECONDS = 60, 100, 8, 8
MENU_SECONDS = 10
# Every fifth move goes to a row that no phone has yet.
JUMP_EVERY, JUMP_ROWS = 5, 171


class Tab(Client):
    """A page that watches the project's pulse, as static/js/live.js does."""

    def __init__(self, run: Run, session: str, kind: str, path: str) -> None:
        super().__init__(run, f"Cookie: sessionid={session}; csrftoken={CSRF_TOKEN}")
        self.kind, self.path = kind, f"/projects/{run.project}/{path}"
        self.state: dict[str, str] = {}
        self.pending = False

    async def load(self) -> bytes:
        """Static files and translations are in the browser's cache."""
        if not (page := await self.ask(self.kind, self.path)):
            return b""
        main = page.body[page.body.index(b"<main") :].split(b">", 1)[0].decode()
        self.state = dict(re.findall(r'data-([\w-]+)="([^"]*)"', main))
        self.pending = b" data-pending" in page.body
        return page.body

    async def open(self) -> None:
        await self.load()

    async def watch(self) -> None:
        while time.monotonic() < self.run.ends:
            pulse = None if self.pending else await self.ask("pulse", self.state["pulse-url"])
            if self.pending or (pulse and str(json.loads(pulse.body)["revision"]) != self.state["revision"]):
                await self.load()
            await asyncio.sleep(1)


class WorksheetTab(Tab):
    """As static/js/worksheet/sync.js. Each request that brings it up to date counts as the page."""

    def __init__(self, run: Run, session: str) -> None:
        super().__init__(run, session, "worksheet page", "worksheet/")
        self.have: dict[str, str] = {}
        self.token, self.polls = "", 0

    async def open(self) -> None:
        await self.load()
        await self.sync()

    async def sync(self) -> None:
        self.polls += 1
        body = {"have": self.have, "edits": [], "token": "" if self.pending or self.polls % 5 == 0 else self.token}
        if answer := await self.ask(self.kind, f"{self.path}sync/", "POST", body=body):
            content = json.loads(answer.body)
            self.token, buckets = content["token"], content["buckets"]
            self.have |= {name: bucket[0] for name, bucket in buckets.items() if bucket}
            self.pending = buckets["standing"][1]["behind"] if "standing" in buckets else self.pending

    async def watch(self) -> None:
        menu_due = 0.0
        while time.monotonic() < self.run.ends:
            await self.sync()
            if time.monotonic() > menu_due:  # as next-step.js, while ratings come in
                menu_due = time.monotonic() + MENU_SECONDS
                await self.ask(self.kind, self.path)
            await asyncio.sleep(0.4)


class Projector(Tab):
    async def lead(self, order: list[int]) -> None:
        """Each move is a form, after which the page is loaded anew."""
        place = order.index(int(self.state["focus"])) if self.state["focus"] else 0
        for number, moment in enumerate(range(0, int(self.run.seconds) - 2, self.run.saves_per_page), 1):
            await asyncio.sleep(self.run.ends - self.run.seconds + moment - time.monotonic())
            place = (place + (1 if number % JUMP_EVERY else JUMP_ROWS)) % len(order)
            self.run.moves[order[place]] = time.monotonic(), []
            form = {"mode": order[place], "next": self.path}
            await self.ask("move", f"/projects/{self.run.project}/room/focus/", "FORM", body=form)
            await self.load()


class Expert(Tab):
    """The rating page. It keeps cards for the rows ahead, and follows the room."""

    def __init__(self, run: Run, seeded: dict[str, Any], centres: dict[str, list[int]]) -> None:
        super().__init__(run, seeded["session"], "rating page", "")
        self.credentials += f"\r\nQuorum-User: {seeded['user']}"
        self.member, self.centres, self.order = seeded["member"], centres, list(map(int, centres))
        self.random = random.Random(f"{self.member} {time.time()}")
        self.row = self.order[0] if run.in_step else self.random.choice(self.order)
        self.path += f"rate/{self.row}/"
        self.cells: dict[int, Any] = {}
        self.unrated: set[int] = set()
        self.known_at, self.tops_up = time.monotonic(), False

    async def open(self) -> None:
        if data := re.search(rb'id="deck-data"[^>]*>(.*?)</script>', await self.load()):
            self.unrated = set(json.loads(data[1])["open"])
            self.row = int(self.state["focus"] or self.row) if self.run.in_step else self.row
            await self.fetch(AHEAD_MOST, NEARBY)

    def lacking(self, row: int, ahead: int, nearby: int) -> list[int]:
        place = self.order.index(row)
        later = [each for each in self.order[place + 1 :] + self.order[:place] if each in self.unrated]
        wanted = {*self.order[max(place - nearby, 0) : place + nearby + 1], *later[:ahead]}
        return sorted(wanted - self.cells.keys())

    async def fetch(self, ahead: int, nearby: int, row: int = 0) -> None:
        rows = ".".join(map(str, self.lacking(row or self.row, ahead, nearby)))
        if rows and (cards := await self.ask("cards", f"/projects/{self.run.project}/rate/cards/?rows={rows}")):
            self.cells |= {int(cell): each for cell, each in json.loads(cards.body)["cells"].items()}

    async def go(self, row: int, group: asyncio.TaskGroup) -> None:
        if row not in self.cells:
            await self.fetch(1, 1, row)
        if row in self.cells:
            self.row = row
            self.run.moves.get(row, (0, []))[1].append(time.monotonic())
        if not self.tops_up and self.lacking(row, AHEAD_LEAST, NEARBY // 2):
            self.tops_up = True
            group.create_task(self.top_up())

    async def top_up(self) -> None:
        await asyncio.sleep(self.random.random() * SPREAD_SECONDS)
        self.tops_up = False
        await self.fetch(AHEAD_MOST, NEARBY)

    async def follow(self, group: asyncio.TaskGroup) -> None:
        await asyncio.sleep(self.random.random() / 2)
        while (started := time.monotonic()) < self.run.ends:
            seen = f"Quorum-Seen: {self.state['stamp']} {self.state['focus']}".strip() + "\r\n"
            pulse = await self.ask(
                "phone's pulse", self.state["pulse-url"], headers=seen * (started < self.known_at + 10)
            )
            if pulse and pulse.status == 200:
                now = json.loads(pulse.body)
                self.known_at = time.monotonic() if "revision" in now else self.known_at
                if (focus := str(now["focus"] or "")) != self.state["focus"]:
                    self.state["focus"] = focus
                    group.create_task(self.go(now["focus"], group))
                if now["stamp"] != self.state["stamp"]:
                    await self.load()
            await asyncio.sleep(max(started + 0.5 - time.monotonic(), 0.1))

    async def rate(self, group: asyncio.TaskGroup) -> None:
        """One save a second by the clock. A late one counts from when it was due, so a slow server cannot hide."""
        first = self.run.ends - self.run.seconds + self.random.random()
        for number in range(int(self.run.seconds)):
            await asyncio.sleep(first + number - time.monotonic())
            if not self.run.in_step and (number + self.member) % self.run.saves_per_page == 0:
                await self.go(self.order[(self.order.index(self.row) + 1) % len(self.order)], group)
            row, factor = self.row, FACTORS[number % 3]
            given = self.cells[row]["answers"][factor]
            while (belief := random_belief(self.random, self.centres[str(row)][number % 3])) == given["belief"]:
                pass
            url = f"{self.cells[row]['url']}&{urlencode({'typed_at': datetime.now(UTC).isoformat()})}"
            if await self.ask("save", url, "PATCH", body={factor: belief}, since=first + number):
                self.known_at = time.monotonic()
                self.run.acknowledged.append(Save(self.member, row, factor, belief, first + number, self.known_at))
            given["belief"] = belief


async def pull_ranking(run: Run, token: str) -> None:
    client, known = Client(run, f"Authorization: Bearer {token}"), ""
    while time.monotonic() < run.ends:
        if answer := await client.ask("REST ranking", f"/api/v1/projects/{run.project}/ranking/", headers=known):
            known = f"If-None-Match: {answer.headers['etag']}\r\n"
        await asyncio.sleep(1)


async def _later(seconds: float, job: Coroutine[Any, Any, None]) -> None:
    await asyncio.sleep(seconds)
    await job


async def work(run: Run, seeded: dict[str, Any]) -> None:
    experts, session = [Expert(run, expert, seeded["centres"]) for expert in seeded["experts"]], seeded["session"]
    projector = Projector(run, session, "projector page", "projector/")
    screens = [Tab(run, session, "ranking page", "ranking/"), Tab(run, session, "heatmap page", "conflicts/")]
    screens += [WorksheetTab(run, session), projector]
    for tab in [*experts, *screens]:  # the pages are open before the clock starts
        await tab.open()
    if run.errors:
        raise SystemExit(f"A page did not open: {run.errors[0]}")
    run.timings.clear()
    run.ends = time.monotonic() + run.seconds
    async with asyncio.TaskGroup() as group:
        jobs = [pull_ranking(run, seeded["token"]), *(_later(at / 4, tab.watch()) for at, tab in enumerate(screens))]
        jobs += [job for expert in experts for job in (expert.follow(group), expert.rate(group))]
        for job in [*jobs, *([projector.lead(experts[0].order)] if run.in_step else [])]:
            group.create_task(job)
