"""`backup` and `restore` as commands, between the two databases and between releases."""

import gzip
import json
import shutil
import stat
from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest
from django.db.migrations.loader import MigrationLoader

from tests.data.backups import make
from tests.operations.processes import ROOT, wait_until
from tests.operations.visitors import PASSWORD, Visitor

pytestmark = pytest.mark.standalone

LATER_MIGRATION = """
import os
from django.db import migrations, models

def shout(apps, schema_editor):
    for comment in apps.get_model("assessments", "Comment").objects.all():
        comment.remark = comment.remark[:8].upper()
        comment.save()
    if os.environ.get("BREAK_MIGRATION"):
        schema_editor.execute("SELECT * FROM no_such_table")

class Migration(migrations.Migration):
    dependencies = [{latest!r}]
    operations = [
        migrations.RenameField("comment", "text", "remark"),
        migrations.CreateModel("Later", [("id", models.BigAutoField(primary_key=True))]),
        migrations.RunPython(shout),
    ]
"""


def contents(path):
    """Each table's rows. JSON columns are parsed, since PostgreSQL respells their text."""

    def plain(value):
        return json.loads(value) if isinstance(value, str) and value.startswith(("{", "[")) else value

    manifest, *lines = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
    rows = iter(lines)
    return {
        table["name"]: [list(map(plain, next(rows))) for _row in range(table["rows"])] for table in manifest["tables"]
    }


def add_a_structure(api):
    """Returns the route of its project's file."""
    route = f"projects/{api('POST', 'projects/', {'name': 'Brake', 'rates': True})['id']}"
    for cause in ("Rust", "Dirt"):
        texts = {"item": "Caliper", "name": "Binds", "effect": "Noise", "cause": cause}
        row = api("POST", f"{route}/failure-modes/", texts)["id"]
        api("PUT", f"{route}/failure-modes/{row}/rating/", {"severity": "4", "occurrence": "2", "detection": "3"})
    [caliper] = api("GET", f"{route}/elements/")["results"]
    system = api("POST", f"{route}/elements/", {"name": "Brake"})
    api("PATCH", f"{route}/elements/{caliper['id']}/", {"parent": system["id"]})  # a parent with a later id
    effect = api("POST", f"{route}/group/", {})["joins"][0]["id"]
    api("PATCH", f"{route}/effects/{effect}/", {"name": "Squeal"})
    for step in ("reveal", "close"):
        api("POST", f"{route}/rounds/current/{step}/", {})
    return f"{route}/export.json"


def project_file(client, route):
    return client.api("GET", route) | {"exported_at": None}


@pytest.mark.services
def test_an_installation_moves_from_sqlite_to_postgresql_and_back(install, postgres, tmp_path):
    small, large = install(), install(DATABASE_URL=postgres.new_database(), FMEA_TIME_ZONE="Asia/Kolkata")
    from_sqlite, from_postgres, back = (tmp_path / name for name in ("1.backup", "2.backup", "3.backup"))
    small.run("restore", make.BACKUP)
    server, facts = small.serve(), json.loads(make.FACTS.read_text())
    client = Visitor(server.url, facts["token"])
    export = add_a_structure(client.api)
    structure = project_file(client, export)
    assert "stand_in" in json.dumps(structure["failure_modes"]["rows"]) and "Noise" in json.dumps(structure["ratings"])
    server.stop()
    small.run("backup", from_sqlite)
    assert stat.S_IMODE(from_sqlite.stat().st_mode) == 0o600

    large.query("CREATE TABLE not_ours AS SELECT 1")
    with from_sqlite.open("rb") as pipe:
        large.run("restore", "-", stdin=pipe)
    assert large.query("SELECT * FROM not_ours") == [(1,)]
    assert large.query("SELECT created_at FROM assessments_project WHERE id = 1") == [(make.MOMENT,)]
    assert large.query("SELECT min(severity_weight) FROM assessments_member") == [(make.WEIGHT,)]
    assert large.query("SELECT cost, due FROM assessments_action") == [(Decimal("0.10"), date(2028, 2, 29))]
    assert large.query("SELECT effect, extra, saving FROM assessments_failuremode WHERE name = 'Seal leaks'") == [
        (make.AWKWARD_TEXT, make.AWKWARD_JSON, make.SAVING)
    ]
    binary = "SELECT data FROM scoring_record ORDER BY id"
    assert large.query(binary) == small.query(binary) != []
    with from_postgres.open("wb") as pipe:
        large.run("backup", "-", stdout=pipe)
    assert contents(from_postgres) == contents(from_sqlite)

    server = large.serve()
    client = Visitor(server.url, facts["token"])
    assert project_file(client, export) == structure
    for number in (1, 2):
        route = f"projects/1/ranking/?round={number}"
        wait_until(lambda route=route: not client.api("GET", route)["stale"], "the ranking is current")
        assert [row["score"] for row in client.api("GET", route)["results"]] == [150, 72, 30]
    Visitor(server.url).submit("/sign-in/", username="Expert 1", password=PASSWORD)
    # Joining adds an account, a member and history, each under a new id.
    Visitor(server.url).submit(facts["invitation"], username="Expert 3", password=PASSWORD)
    facilitator = client.api("GET", "projects/1/")["member"]
    release = client.api("POST", "projects/1/releases/", {"label": "A", "approvers": [facilitator]})["id"]
    digest = client.api("POST", f"projects/1/releases/{release}/approve/")["sha256"]
    assert "is in use" in large.run("restore", "--replace", from_sqlite, expect=2).stderr
    large.run("backup", "--replace", from_postgres)

    assert "--replace" in small.run("restore", from_postgres, expect=2).stderr
    with small.connect() as other:
        assert other.execute("SELECT count(*) FROM accounts_user").fetchall() == [(5,)]
        assert "is in use" in small.run("restore", "--replace", from_postgres, expect=2).stderr
    warning = small.run("restore", "--replace", from_postgres, FMEA_SECRET_KEY="another-" * 8).stderr
    assert "FMEA_SECRET_KEY is not the backup's key" in warning
    small.run("backup", back)
    assert contents(back) == contents(from_postgres)
    assert len(contents(back)["accounts_user"]) == 6
    client = Visitor(small.serve().url, facts["token"])
    assert sha256(client.get(f"/api/v1/projects/1/releases/{release}/export.xlsx").content).hexdigest() == digest
    assert project_file(client, export) == structure


@pytest.fixture
def later_release(tmp_path):
    """The settings of a release with one more migration, which renames a column and rewrites its rows."""
    folder = tmp_path / "later"
    shutil.copytree(ROOT / "assessments/migrations", folder / "later_migrations")
    [latest] = MigrationLoader(None).graph.leaf_nodes("assessments")
    (folder / "later_migrations/9999_later.py").write_text(LATER_MIGRATION.format(latest=latest))
    (folder / "later_settings.py").write_text(
        "from fmea_site.settings import *\nMIGRATION_MODULES = {'assessments': 'later_migrations'}\n"
    )
    return {"PYTHONPATH": f"{folder}:{ROOT}", "DJANGO_SETTINGS_MODULE": "later_settings"}


@pytest.mark.parametrize("engine", ["sqlite", pytest.param("postgresql", marks=pytest.mark.services)])
def test_a_later_release_migrates_a_backup_all_or_nothing(engine, install, later_release, request):
    url = request.getfixturevalue("postgres").new_database() if engine == "postgresql" else ""
    installation = install(DATABASE_URL=url)
    installation.run("restore", make.BACKUP, **later_release)
    assert installation.query("SELECT remark FROM assessments_comment") == [("DICHTUNG",)]

    installation.query("UPDATE assessments_comment SET remark = 'written since'")
    key = installation.data / "secret-key"
    key.write_text("a-key-of-its-own-" * 3)
    failure = installation.run("restore", "--replace", make.BACKUP, expect=2, BREAK_MIGRATION="1", **later_release)
    assert "no_such_table" in failure.stderr
    assert installation.query("SELECT remark FROM assessments_comment") == [("written since",)]
    assert key.read_text() == "a-key-of-its-own-" * 3
    assert not list(installation.data.glob("*.part"))

    if engine == "sqlite":  # the way back from an upgrade, which does not depend on the engine
        assert "a newer release has migrated" in installation.run("user", "Expert 1", expect=2).stderr
        installation.run("restore", "--replace", make.BACKUP)
        assert installation.query("SELECT text FROM assessments_comment") == [(make.AWKWARD_TEXT,)]
        assert installation.query("SELECT name FROM sqlite_master WHERE name = 'assessments_later'") == []
