"""What a release stored opens whole. Each test upgrades as an operator does: `serve` runs the real migrations."""

import pytest

from tests.contract.caller import API, Caller
from tests.contract.comparing.answers import exchange_differences
from tests.contract.verdict import expect_none
from tests.operations.visitors import Visitor

# Real processes, but not `standalone`: CI must run these on both databases. They bring a database of their own.
pytestmark = pytest.mark.django_db(databases=[])


def serve(installation, release):
    return Caller(installation.serve().url, release.load("secrets.json"), release)


@pytest.fixture
def answers(installation, release):
    """The release's own answers on this kind of database. They differ in where empty values are sorted."""
    kept = release.load("answers.json.xz")
    if "DATABASE_URL" in installation.environment:
        kept += release.load("answers.postgresql.json.xz")
    return list({(each["who"], each["path"]): each for each in kept}.values())


def compared(release, kept, now, **options):
    flags = release.load("python_names.json")["scoring.engine.FLAGS"]["members"]
    for old, new in zip(kept, now, strict=True):
        yield from exchange_differences(old, new, flags=flags, **options)


def reread(caller, kept):
    return compared(caller.release, kept, caller.read_all(kept))


def test_the_database_gives_the_same_answers_exports_and_pages(left_by_release, release, answers):
    caller = serve(left_by_release, release)
    expect_none(reread(caller, answers + release.load("pages.json")))


def test_results_computed_from_nothing_are_the_same(left_by_release, release, answers):
    # Before the upgrade, so the tables still have the release's names.
    for sql in ("DELETE FROM scoring_record", "DELETE FROM scoring_result", "UPDATE scoring_plan SET curve = NULL"):
        left_by_release.query(sql)
    results = [
        kept
        for kept in answers
        if kept["who"] == "Facilitator 1" and kept["status"] == 200 and "stale" in kept["answer"]
    ]
    assert results
    expect_none(reread(serve(left_by_release, release), results))


def test_the_backup_gives_the_same_answers(installation, release, answers):
    installation.run("restore", release.folder / "installation.backup")
    caller = serve(installation, release)
    # The project file holds every table, so the same answers need not be asked once for each role and filter.
    whole = [
        kept
        for kept in answers
        if kept["who"] not in ("Expert 1", "Viewer 1") and "?" not in kept["path"] and ".xlsx" not in kept["path"]
    ]
    expect_none(reread(caller, whole))
    assert "Pump study" in caller.send("Facilitator 1", "GET", "/").text  # the session needs the backup's key


def test_old_files_links_and_passwords_work_and_so_does_every_write(left_by_release, release):
    caller = serve(left_by_release, release)
    work = release.load("later_work.json.xz")
    now = [caller.settle(caller.ask(kept)) for kept in work["exchanges"]]
    expect_none(compared(release, work["exchanges"], now, writing_began=work["began"]))

    visitor = Visitor(caller.url)
    visitor.submit("/sign-in/", username="Expert 1", password=caller.secrets["password"])
    assert visitor.get(f"{API}account/").json()["username"] == "Expert 1"
    assert "Latecomer 1" in Visitor(caller.url).page(caller.secrets["links"]["set-password"])
