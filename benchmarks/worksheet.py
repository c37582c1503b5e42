"""The Worksheet page in Chromium, against a server of its own on loopback, with invented rows.

    python benchmarks/worksheet.py [--rows 5000 20000]

It exits with 1 if a target is missed. A paint is timed in the page, from the event to the end of the next frame.
"""

import argparse
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import closing
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tests.operations.installation import Installation
from tests.operations.processes import wait_until

# Rows -> milliseconds until usable, for a paint (p95), and until another person sees an edit.
TARGETS = {5000: (1500, 50, 1000), 20000: (5000, 200, 3000)}
# A save of a shared effect may take this many times as long as another.
AS_QUICK = 1.5
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
RANKED = "SELECT coalesce(max(revision), -1) FROM scoring_result WHERE kind = 'ranking'"
STOPWATCH = """
window.paints = [];
window.painted = () => new Promise((done) => requestAnimationFrame(() => {
  const channel = new MessageChannel();
  channel.port1.onmessage = () => done(performance.now());
  channel.port2.postMessage(0);
}));
const time = (event) => painted().then((now) => paints.push(now - event.timeStamp));
for (const type of ["keydown", "wheel"]) addEventListener(type, time, { capture: true, passive: true });
new MutationObserver((_, observer) => {
  observer.disconnect();
  window.usable = painted();
}).observe(document, { subtree: true, attributeFilter: ["data-ready"] });
"""
JUMP = """async (share) => {
  const [scroller, start] = [document.getElementById("sheet-scroller"), performance.now()];
  scroller.scrollTop = share * scroller.scrollHeight;
  paints.push(await painted() - start);
}"""
SEEN = """(text) => { window.seen = new Promise((done) => new MutationObserver(() => {
  if (document.getElementById("sheet-body").textContent.includes(text)) done(Date.now());
}).observe(document.getElementById("sheet-body"), { subtree: true, childList: true })); }"""
PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


def open_sheet(browser: Browser, url: str, session: str) -> tuple[Page, float]:
    """In a browser that has cached nothing."""
    context = browser.new_context(viewport={"width": 1366, "height": 850})
    context.add_cookies([{"name": "sessionid", "value": session, "url": url.split("/projects")[0]}])
    context.add_init_script(STOPWATCH)
    page = context.new_page()
    page.goto(url)
    page.wait_for_selector("#sheet[data-ready]")
    return page, page.evaluate("usable")


def p95_of(page: Page, acts: list[Any]) -> float:
    page.evaluate("paints.length = 0")
    for act in acts:
        page.keyboard.press(act) if isinstance(act, str) else act()
        page.wait_for_timeout(60)
    page.wait_for_timeout(200)
    paints = sorted(page.evaluate("paints"))
    return float(paints[math.ceil(0.95 * len(paints)) - 1])


def wait_for_saves(page: Page) -> None:
    page.wait_for_selector('#sheet-saved[data-state="saved"]', timeout=60_000)


def paints(page: Page) -> dict[str, float]:
    page.locator('[data-column="cause"]').first.click()
    moves = ["ArrowDown"] * 25 + ["ArrowRight", "ArrowLeft", "PageDown", "PageDown", "ArrowUp"] * 5
    figures = {"key: moving": p95_of(page, moves)}
    figures["key: typing, saving, adding"] = p95_of(page, [*"The lip", "Enter", *"Worn", "Control+Enter"] * 4)
    page.keyboard.press("Escape")
    wait_for_saves(page)
    figures["scroll: wheel"] = p95_of(page, [lambda: page.mouse.wheel(0, 120)] * 40)
    figures["scroll: jumps"] = p95_of(page, [lambda n=n: page.evaluate(JUMP, n * 0.37 % 1) for n in range(1, 31)])
    page.keyboard.press("Control+f")
    figures["key: searching"] = p95_of(page, [*"seal 12 le", *["Backspace"] * 10] * 2)
    return figures


def seen_by_another(page: Page, other: Page) -> float:
    """The slowest of five."""
    delays = []
    for number in range(5):
        page.locator('[data-column="prevention"]').first.click()
        page.keyboard.type(text := f"Check {number} of five")
        other.evaluate(SEEN, text)
        start = time.time() * 1000
        page.keyboard.press("Enter")
        delays.append(other.evaluate("seen") - start)
        wait_for_saves(page)
    return float(max(delays))


def saves(page: Page, url: str, seeded: dict[str, Any]) -> dict[str, float]:
    """Medians of the page's own request, which also brings back what has changed."""
    token = next(each["value"] for each in page.context.cookies() if each["name"] == "csrftoken")
    have: dict[str, str] = {}

    def send(edits: list[Any]) -> float:
        start = time.perf_counter()
        answer = page.request.post(f"{url}sync/", data={"have": have, "edits": edits}, headers={"X-CSRFToken": token})
        body, took = answer.json(), 1000 * (time.perf_counter() - start)
        if any("refused" in result for result in body["results"]):
            raise SystemExit(f"A save was refused: {body['results']}")
        have.update({name: bucket[0] for name, bucket in body["buckets"].items() if bucket})
        return took

    page.goto("about:blank")
    send([])
    times: dict[str, list[float]] = {"shared": [], "plain": [], "row": []}
    for number in range(5):
        for name, taken in times.items():
            field, was = "cause" if name == "row" else "name", seeded["texts"][name]
            seeded["texts"][name] = f"{was} {number}"
            step = {"do": "set", "key": seeded["keys"][name], "values": {field: f"{was} {number}"}, "was": {field: was}}
            taken.append(send([{"id": uuid.uuid4().hex[:20], "steps": [step]}]))
            time.sleep(0.2)
    return {name: statistics.median(taken) for name, taken in times.items()}


def rating_saves(page: Page, url: str, seeded: dict[str, Any]) -> dict[str, float]:
    """Medians of the rating page's request for an effect's severity."""
    token = next(each["value"] for each in page.context.cookies() if each["name"] == "csrftoken")
    project = url.removesuffix("worksheet/").replace("/projects/", "/api/v1/projects/")
    times: dict[str, list[float]] = {"shared": [], "plain": []}
    for number in range(15):
        for name, taken in times.items():
            address, start = f"{project}effects/{seeded['keys'][name][1:]}/rating/", time.perf_counter()
            answer = page.request.patch(address, data={"severity": str(number % 9 + 1)}, headers={"X-CSRFToken": token})
            taken.append(1000 * (time.perf_counter() - start))
            if not answer.ok:
                raise SystemExit(f"A rating was refused: {answer.text()}")
            time.sleep(0.5)
    return {name: statistics.median(taken) for name, taken in times.items()}


def paste(page: Page, lines: int) -> float:
    block = [
        f"Pasted {n // 50}\tDuty {n // 10}\tFault {n // 3}\tHarm {n // 30}\t7\tCause {n}\tJig {n}\t3\tGauge {n}\t4"
        for n in range(lines)
    ]
    page.locator('[data-column="item"]').first.click()
    page.keyboard.press("Alt+i")
    start = time.perf_counter()
    page.evaluate(PASTE, "\n".join(block))
    wait_for_saves(page)
    return 1000 * (time.perf_counter() - start)


def measure(browser: Browser, rows: int) -> bool:
    usable, paint, live = next((each for size, each in TARGETS.items() if rows <= size), TARGETS[20000])
    with tempfile.TemporaryDirectory(prefix="quorum-sheet-") as folder, closing(Installation(Path(folder))) as site:
        # The largest project has room for the rows that this adds.
        seeding = [sys.executable, str(Path(__file__).with_name("worksheet_seed.py")), str(min(rows, 19_960))]
        environment = site.environment | {"DJANGO_SETTINGS_MODULE": "fmea_site.settings"}
        seeded = json.loads(subprocess.run(seeding, env=environment, stdout=subprocess.PIPE, check=True).stdout)
        url = f"{site.serve().url}/projects/{seeded['project']}/worksheet/"
        wait_until(lambda: site.query(RANKED) == site.query("SELECT revision FROM assessments_project"), "it is ranked")

        other, first = open_sheet(browser, url, seeded["session"])
        page, later = open_sheet(browser, url, seeded["session"])
        figures: list[tuple[str, float, float | None]] = [
            ("usable, first visit since the server started", first, usable),
            ("usable, a later visitor", later, usable),
            ("an edit is seen by another", seen_by_another(page, other), live),
        ]
        other.context.close()
        figures += [(f"{name} (p95)", took, paint) for name, took in paints(page).items()]
        if rows <= min(TARGETS):
            figures.append(("a pasted block of 300 rated lines is saved", paste(page, 300), None))
        took = saves(page, url, seeded)
        figures.append(("save: a cause", took["row"], None))
        for what, each in (("text", took), ("severity", rating_saves(page, url, seeded))):
            figures.append((f"save: the {what} of an effect of 8 rows", each["plain"], None))
            figures.append((f"save: the {what} of an effect of 500 rows", each["shared"], AS_QUICK * each["plain"]))
        page.context.close()
    print(f"{rows:,} rows")
    for name, figure, target in figures:
        verdict = "" if target is None else f"target {target:,.0f}{'' if figure <= target else ': MISSED'}"
        print(f"  {name:<48}{figure:>8,.0f} ms   {verdict}", flush=True)
    return all(target is None or figure <= target for _name, figure, target in figures)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, nargs="+", default=list(TARGETS))
    sizes = parser.parse_args().rows
    names = [os.environ.get("FMEA_TEST_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    if (program := next(filter(None, map(shutil.which, names)), None)) is None:
        raise SystemExit("There is no Chromium on PATH or in FMEA_TEST_CHROMIUM.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        met = [measure(browser, rows) for rows in sizes]
        browser.close()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
