"""Times checks, releases and forms of an invented process FMEA: python benchmarks/releasing.py [ROWS]

Each figure is the median of three requests through Django. An edit comes before each, so no cache of the project helps.
Beside them is what openpyxl takes for just the cells of the form. It exits with 1 if a target is missed.
"""

import csv
import io
import statistics
import sys
import time
from collections.abc import Callable
from itertools import count
from typing import Any

import openpyxl
from importing import in_a_new_database, invented_worksheet

TARGETS = {"Checks": 0.5, "A release": 3, "The form alone": 3, "Changes between two releases": 1, "The full XLSX": 6}


def with_controls(worksheet: bytes) -> bytes:
    """Every fifth row has none, so that the checks have something to find."""
    header, *lines = csv.reader(io.StringIO(worksheet.decode()))
    writer = csv.writer(output := io.StringIO())
    writer.writerow([*header, "Function", "Prevention controls", "Detection controls"])
    for line in lines:
        number = int(line[0][2:])
        controls = (
            f"Work instruction {number} and the tool's plan of maintenance",
            f"Gauge {number} at the end of the line",
        )
        writer.writerow(
            [*line, f"Hold part {number // 20} in place under load", *(controls if number % 5 else ("", ""))]
        )
    return output.getvalue().encode()


def measure(rows: int) -> None:
    from rest_framework.test import APIClient

    from assessments.services.projects import create_project
    from documents.services.importing.options import ImportOptions
    from documents.services.uploads import import_file
    from fmea_site.accounts.services import new_account, save_account
    from fmea_site.housekeeping import settle_memory
    from scoring.services.recompute import update_ranking

    user, client = save_account(new_account("Facilitator")), APIClient(headers={"Host": "localhost"})
    client.force_authenticate(user)
    client.get("/api/v1/projects/")
    settle_memory()  # as a server does once it has started
    access = create_project(user, name="Invented", form="aiag_vda_process")
    import_file(access, with_controls(invented_worksheet(rows, 0, repeats=True)), "invented", ImportOptions(group=True))
    ids, numbers, seconds = list(access.project.failure_modes.values_list("id", flat=True)), count(), {}

    def call(method: str, route: str, body: Any = None) -> Any:
        response = getattr(client, method)(f"/api/v1/projects/{access.project.pk}/{route}", body, format="json")
        assert response.status_code < 300, response.content
        return response.getvalue() if response.streaming else response.json()

    def timed(label: str, work: Callable[[], Any]) -> Any:
        runs = []
        for _run in range(3):
            call("patch", f"failure-modes/{ids[0]}/", {"remarks": f"Edit {next(numbers)}"})
            update_ranking(access.round.pk)
            started = time.perf_counter()
            answer = work()
            runs.append(time.perf_counter() - started)
        seconds[label] = statistics.median(runs)
        verdict = (
            f"target {TARGETS[label]} s: {'met' if seconds[label] <= TARGETS[label] else 'MISSED'}"
            if label in TARGETS
            else ""
        )
        print(f"{label:<32} {seconds[label]:5.2f} s   ({min(runs):.2f} to {max(runs):.2f})   {verdict}", flush=True)
        return answer

    def release() -> int:
        made.append(call("post", "releases/", {"label": f"R{next(numbers)}", "approvers": [access.member.pk]})["id"])
        return made[-1]

    for number in range(min(300, rows // 4)):
        action = {
            "name": f"Add a sensor to station {number}",
            "owner": "Quality",
            "due": "2099-01-01",
            "kind": "detection",
        }
        call("post", "actions/", action | {"target_detection": 2, "failure_modes": ids[4 * number : 4 * number + 3]})
    call("post", "rounds/current/reveal/")
    made: list[int] = []
    call("post", f"releases/{release()}/approve/")
    print(f"{rows:,} rows, {timed('Checks', lambda: call('get', 'checks/'))['count']:,} findings")
    for pk in ids[::10]:
        call("patch", f"failure-modes/{pk}/", {"filter_code": "B"})
    timed("A release", release)
    waiting = iter(made[1:])
    timed("Its approval", lambda: call("post", f"releases/{next(waiting)}/approve/"))
    pairs = iter(made[1:])

    def changes() -> None:
        from documents.services.releases import reading

        reading._contents.entries.clear()
        assert len(call("get", f"releases/{made[0]}/changes/?to={next(pairs)}")["changed"]) == len(ids[::10])

    timed("Changes between two releases", changes)
    form = timed("The form alone", lambda: call("get", "form.xlsx"))
    cells = list(openpyxl.load_workbook(io.BytesIO(form), read_only=True).worksheets[0].iter_rows(values_only=True))
    timed("openpyxl, the form's cells", lambda: write_plainly(cells))
    timed("The full XLSX", lambda: call("get", "export.xlsx"))
    sys.exit(any(seconds[label] > target for label, target in TARGETS.items()))


def write_plainly(rows: list[tuple[Any, ...]]) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(io.BytesIO())


if __name__ == "__main__":
    in_a_new_database(measure)
