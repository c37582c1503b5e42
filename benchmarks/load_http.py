"""A bare HTTP client for benchmarks/load.py, which leaves the processor to the servers."""

import asyncio
import gzip
import json
import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlencode

TIMEOUT_SECONDS = 10  # as the pages' scripts
CSRF_TOKEN = "a" * 32  # the server only compares the cookie with the header


class Save(NamedTuple):
    member: int
    mode: int
    factor: str
    belief: str
    due: float
    answered: float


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
    # For each of the facilitator's moves: when it was made, and when each phone had that row.
    moves: dict[int, tuple[float, list[float]]] = field(default_factory=dict)


class Client:
    """Keeps its connections open, and opens another when all are busy, as a browser does."""

    def __init__(self, run: Run, credentials: str) -> None:
        self.run, self.credentials = run, credentials
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def ask(
        self, kind: str, path: str, method: str = "GET", *, body: Any = None, headers: str = "", since: float = 0
    ) -> Answer | None:
        """A `method` of FORM posts the body as a form."""
        started, is_form = since or time.monotonic(), method == "FORM"
        content = b"" if body is None else (urlencode(body) if is_form else json.dumps(body)).encode()
        head = f"{'POST' if is_form else method} {path} HTTP/1.1\r\nHost: 127.0.0.1:{self.run.port}\r\n"
        head += f"Accept-Encoding: gzip\r\nX-CSRFToken: {CSRF_TOKEN}\r\n"
        if content:
            media = "x-www-form-urlencoded" if is_form else "json"
            head += f"Content-Type: application/{media}\r\nContent-Length: {len(content)}\r\n"
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                answer = await self._exchange(f"{head}{self.credentials}\r\n{headers}\r\n".encode() + content)
            fault = "" if answer.status in ((302,) if is_form else (200, 204, 304)) else f"status {answer.status}"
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
        if code >= 500:  # which may come in chunks, and is a fault whatever it says
            writer.close()
            return Answer(code, headers, body)
        if code not in (204, 304):  # Django gives every other answer here a length
            body = await reader.readexactly(int(headers["content-length"]))
        self.idle.append((reader, writer))
        return Answer(code, headers, gzip.decompress(body) if headers.get("content-encoding") == "gzip" else body)
