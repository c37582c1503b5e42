"""A project at the limits, on a server of its own under a memory cap: python benchmarks/limits.py

Linux only. The ratings are invented. Each web process may map 1,000 MB more than it starts with.
"""

import tempfile
import time
from contextlib import closing
from pathlib import Path

from load import peak_megabytes

from tests.operations.installation import Installation
from tests.operations.large_input import cap_memory, ratings_file
from tests.operations.processes import wait_until
from tests.operations.visitors import Visitor

SHAPES = [(20_000, 16), (3_360, 99)]  # just under a million ratings each; the facilitator is the hundredth member


def measure(folder: Path, modes: int, experts: int) -> None:
    with closing(Installation(folder)) as installation:
        server = installation.serve()
        visitor = Visitor.first_of(server)
        route = f"projects/{visitor.api('POST', 'projects/', {'name': 'Invented'})['id']}"
        cap_memory(server, 1000 * 2**20)

        def upload(content: bytes) -> int:
            return visitor.send("POST", f"/api/v1/{route}/import/", files={"file": ("big.csv", content)}).status_code

        one_more = ratings_file(1_000_000 // (3 * experts) + 1, experts)
        steps = {
            "refuse a file past a limit": lambda: upload(one_more) == 400,
            "import": lambda: upload(ratings_file(modes, experts)) == 200,
            "first ranking": lambda: wait_until(lambda: not visitor.api("GET", f"{route}/ranking/")["stale"], "ranked"),
            "dashboard": lambda: visitor.page(f"/{route}/ranking/"),
            "export CSV": lambda: visitor.get(f"/api/v1/{route}/export.csv").ok,
            "reveal and close": lambda: [
                visitor.api("POST", f"{route}/rounds/current/{x}/") for x in ("reveal", "close")
            ],
            "start the next round": lambda: visitor.api("POST", f"{route}/rounds/"),
        }
        print(f"\n{modes:,} failure modes × {experts} experts: {3 * modes * experts:,} ratings")
        for label, step in steps.items():
            started = time.monotonic()
            assert step(), label
            peak = max(map(peak_megabytes, server.family()))
            print(f"  {label:<28} {time.monotonic() - started:6.1f} s   peak so far {peak:,.0f} MB", flush=True)


if __name__ == "__main__":
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(scratch), *shape)
