"""The people of benchmarks/load.py. They ask what static/js/saving.js and live.js ask, through a bare HTTP client
that leaves the processor to the servers."""

import asyncio
import json
import random
import re
import time
from collections import defaultdict
from collections.abc import Coroutine
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from load_seed import random_belief

from assessments.beliefs import FACTORS

TIMEOUT_SECONDS = 10  # as the pages' scripts
CSRF_TOKEN = "a" * 32  # the server only compares the cookie with the header


class Save(NamedTuple):
    member: int
    mode: int
    factor: str
    belief: str
    due: float


class Answer(NamedTuple):
    status: int
    headers: dict[str, str]
    body: bytes


@dataclass
class Run:
    port: int
    project: int
    seconds: float
    saves_per_page: int
    in_step: bool
    ends: float = 0
    timings: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    acknowledged: list[Save] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


class Client:
    """Keeps its connections open, and opens another when all are busy, as a browser does."""

    def __init__(self, run: Run, credentials: str) -> None:
        self.run, self.credentials = run, credentials
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def ask(
        self, kind: str, path: str, *, body: Any = None, headers: str = "", since: float = 0
    ) -> Answer | None:
        started, content = since or time.monotonic(), b"" if body is None else json.dumps(body).encode()
        head = f"{'PATCH' if content else 'GET'} {path} HTTP/1.1\r\nHost: 127.0.0.1:{self.run.port}\r\n"
        if content:
            head += f"Content-Type: application/json\r\nContent-Length: {len(content)}\r\nX-CSRFToken: {CSRF_TOKEN}\r\n"
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                answer = await self._exchange(f"{head}{self.credentials}\r\n{headers}\r\n".encode() + content)
            fault = "" if answer.status in (200, 304) else f"status {answer.status}"
        except (OSError, EOFError) as error:
            fault = repr(error)
        self.run.timings[kind].append(time.monotonic() - started)
        if fault:
            self.run.errors.append(f"{kind}: {fault}")
        return None if fault else answer

    async def _exchange(self, request: bytes) -> Answer:
        self.idle = [(reader, writer) for reader, writer in self.idle if not reader.at_eof()]
        reader, writer = self.idle.pop() if self.idle else await asyncio.open_connection("127.0.0.1", self.run.port)
        writer.write(request)
        status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1").strip().split("\r\n")
        headers = {name.lower(): value for name, _, value in (line.partition(": ") for line in lines)}
        code, body = int(status.split()[1]), b""
        if code != 304:  # Django gives every other answer here a length
            body = await reader.readexactly(int(headers["content-length"]))
        self.idle.append((reader, writer))
        return Answer(code, headers, body)


class Tab(Client):
    """A page that watches the project's pulse."""

    def __init__(self, run: Run, session: str, kind: str, path: str) -> None:
        super().__init__(run, f"Cookie: sessionid={session}; csrftoken={CSRF_TOKEN}")
        self.kind, self.path = kind, path
        self.state: dict[str, str] = {}
        self.pending = self.has_translations = self.confirmed = False

    async def load(self) -> None:
        if page := await self.ask(self.kind, f"/projects/{self.run.project}/{self.path}"):
            main = page.body[page.body.index(b"<main") :].split(b">", 1)[0].decode()
            self.state = dict(re.findall(r'data-([\w-]+)="([^"]*)"', main))
            self.pending = b" data-pending" in page.body

    async def open(self) -> None:
        """Static files are in the browser's cache. The translations are asked for again unless their answer says no."""
        await self.load()
        if not self.has_translations and (script := await self.ask("translations", "/translations.js")):
            self.has_translations = bool(re.search(r"max-age=[1-9]", script.headers.get("cache-control", "")))

    async def watch(self, delay: float) -> None:
        watched = self.state["watch"]
        await asyncio.sleep(delay)
        while time.monotonic() < self.run.ends:
            pulse = None if self.confirmed else await self.ask("pulse", self.state["pulse-url"])
            self.confirmed = False
            if pulse and (self.pending or str(json.loads(pulse.body)[watched]) != self.state[watched]):
                await self.load()
            await asyncio.sleep(2 if watched == "stamp" else 1)


class Expert(Tab):
    def __init__(self, run: Run, member: int, session: str, ratings: list[dict[str, Any]]) -> None:
        self.member, self.random = member, random.Random(member)
        start = self.random.randrange(len(ratings))
        self.ratings = ratings[start:] + ratings[:start]
        super().__init__(run, session, "rating page", f"rate/{self.ratings[0]['failure_mode']}/")

    async def rate(self, group: asyncio.TaskGroup) -> None:
        """One save a second by the clock. A late one counts from when it was due, so a slow server cannot hide."""
        first = self.run.ends - self.run.seconds + self.random.random()
        lead = 0 if self.run.in_step else self.member % self.run.saves_per_page
        for number in range(int(self.run.seconds)):
            await asyncio.sleep(first + number - time.monotonic())
            page, step = divmod(number + lead, self.run.saves_per_page)
            rating, factor = self.ratings[page % len(self.ratings)], FACTORS[step % 3]
            mode, belief = rating["failure_mode"], rating[factor]
            if page and not step:
                self.path = f"rate/{mode}/"
                group.create_task(self.open())
            while belief == rating[factor]:
                belief = random_belief(self.random, int(belief[0]))
            path = f"/api/v1/projects/{self.run.project}/failure-modes/{mode}/rating/?round=1"
            if answer := await self.ask("save", path, body={factor: belief}, since=first + number):
                self.confirmed = answer.headers.get("quorum-stamp") == self.state["stamp"]
                self.run.acknowledged.append(Save(self.member, mode, factor, belief, first + number))
            rating[factor] = belief


async def pull_ranking(run: Run, token: str) -> None:
    client, known = Client(run, f"Authorization: Bearer {token}"), ""
    while time.monotonic() < run.ends:
        if answer := await client.ask("REST ranking", f"/api/v1/projects/{run.project}/ranking/", headers=known):
            known = f"If-None-Match: {answer.headers['etag']}\r\n"
        await asyncio.sleep(1)


async def work(run: Run, seeded: dict[str, Any]) -> None:
    experts = [Expert(run, **expert) for expert in seeded["experts"]]
    dashboards = [
        Tab(run, seeded["session"], "ranking page", "ranking/"),
        Tab(run, seeded["session"], "heatmap page", "conflicts/"),
    ]
    tabs = [*experts, *dashboards]
    for tab in tabs:  # the pages are open before the clock starts
        await tab.open()
    if run.errors:
        raise SystemExit(f"A page did not open: {run.errors[0]}")
    run.timings.clear()
    run.ends = time.monotonic() + run.seconds
    async with asyncio.TaskGroup() as group:
        jobs: list[Coroutine[Any, Any, None]] = [pull_ranking(run, seeded["token"])]
        jobs += [tab.watch(delay=2 * place / len(tabs)) for place, tab in enumerate(tabs)]
        for job in [*jobs, *(expert.rate(group) for expert in experts)]:
            group.create_task(job)
