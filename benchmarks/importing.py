"""Times imports and exports of an invented project: python benchmarks/importing.py [FAILURE_MODES]

It works in a throw-away database: SQLite, or with DATABASE_URL a test database beside the one named there.
"""

import csv
import io
import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest import mock

import django

EXPERTS = 10
# For an import of 5,000 failure modes, from the file to the commit.
TARGET_SECONDS = 5


def invented_worksheet(modes: int, seed: int, *, repeats: bool = False) -> bytes:
    """With `repeats`, a failure mode has four causes, and an effect has two failure modes and one severity."""
    randomness, output = random.Random(seed), io.StringIO()

    def rating() -> str:
        level, share = randomness.randint(1, 8), randomness.randint(1, 9) * 10
        return randomness.choice([f"{level}", f"{level}-{level + 2}", f"{level}:{share}% {level + 1}:{100 - share}%"])

    writer = csv.writer(output)
    writer.writerow(["ID", "Item", "Failure mode", "Effect", "Cause", "Expert", "Severity", "Occurrence", "Detection"])
    for mode in range(modes):
        texts = [f"FM{mode}", f"Assembly {mode // 20}", f"Failure {mode}", f"Effect {mode % 50}", f"Cause {mode}"]
        if repeats:
            texts[2:4] = f"Failure {mode // 4}", f"Effect {mode // 8}"
        for expert in range(EXPERTS):
            severity = (mode // 8 + expert) % 10 + 1 if repeats else rating()
            writer.writerow([*texts, f"Expert {expert}", severity, rating(), rating()])
    return output.getvalue().encode()


@contextmanager
def timed(label: str, target: float | None = None) -> Iterator[None]:
    started, cpu_started = time.perf_counter(), time.process_time()
    yield
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    verdict = "" if target is None else f"   {'meets' if seconds < target else 'MISSES'} the target of {target} s"
    print(f"{label:<34} {seconds:6.1f} s {cpu:6.1f} s of CPU   peak so far {peak} MB{verdict}", flush=True)


def measure(modes: int) -> None:
    from assessments.services.access import Access
    from assessments.services.grouping.steps import group, preview_grouping
    from assessments.services.projects import create_project
    from documents.services.downloads import export
    from documents.services.findings import ExportChoice
    from documents.services.importing.options import ImportOptions
    from documents.services.undoing.steps import undo_import
    from documents.services.uploads import import_file
    from fmea_site.accounts.services import new_account, save_account
    from scoring.services.recompute import update_ranking

    target = TARGET_SECONDS if modes == 5000 else None
    user = save_account(new_account("Facilitator"))

    def take(label: str, data: bytes, access: Access | None = None, *, dry_run: bool = False) -> Access:
        access = access or create_project(user, name="Invented")
        with timed(f"{label} ({len(data) / 2**20:.1f} MB)", target):
            report = import_file(access, data, "invented", ImportOptions(dry_run=dry_run))
        assert not report.problems and sum(vars(report.summary["ratings"]).values()) == modes * EXPERTS, report.problems
        return access

    worksheet = invented_worksheet(modes, seed=0)
    access = take("Import CSV", worksheet, take("Preview CSV", worksheet, dry_run=True))
    with timed("Compute the ranking"):
        update_ranking(access.round.pk)
    files = {}
    for format in ("csv", "xlsx", "json"):
        with timed(f"Export {format.upper()}"):
            files[format] = export(access, format, ExportChoice()).getvalue()
    take("Import it again", worksheet, access)
    take("Change every rating", invented_worksheet(modes, seed=1), access)
    with timed("Undo that import"):
        undo_import(access)
    for format, data in files.items():
        take(f"Import exported {format.upper()}", data)

    repeating = invented_worksheet(modes, seed=0, repeats=True)
    with timed("Preview CSV with grouping"):
        import_file(
            create_project(user, name="Invented"), repeating, "invented", ImportOptions(dry_run=True, group=True)
        )
    with timed("Import CSV with grouping"):
        assert import_file(
            create_project(user, name="Invented"), repeating, "invented", ImportOptions(group=True)
        ).stored
    access = take("Import CSV with repeats", repeating)
    with timed("Preview the grouping"):
        preview_grouping(access)
    with timed("Group"):
        assert len(group(access).failure_joins) == modes // 4
    update_ranking(access.round.pk)
    for format in files:
        with timed(f"Export grouped {format.upper()}"):
            data = export(access, format, ExportChoice()).getvalue()
        with timed(f"Import grouped {format.upper()}", target):
            assert import_file(create_project(user, name="Invented"), data, "invented", ImportOptions()).stored


def in_a_new_database(work: Callable[[int], None]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"DJANGO_SETTINGS_MODULE": "fmea_site.settings", "FMEA_DATA_DIR": folder, "REDIS_URL": ""}
        django.setup()
        from django.db import connection

        if connection.vendor == "sqlite":
            connection.settings_dict["TEST"]["NAME"] = f"{folder}/benchmark.sqlite3"
        name = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
        try:
            # Rankings computed in the background would be timed along with the next step.
            with mock.patch("scoring.queueing.Lane.put"):
                work(int(sys.argv[1]) if len(sys.argv) > 1 else 5000)
        finally:
            connection.creation.destroy_test_db(name, verbosity=0)


if __name__ == "__main__":
    in_a_new_database(measure)
