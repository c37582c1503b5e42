"""Accounts and failed attempts as version 1 stored them, restored from a backup."""

import gzip
import json

import pytest

from fmea_site.backup import archive
from tests.data.backups.make import BACKUP
from tests.operations.visitors import PASSWORD, Visitor

pytestmark = pytest.mark.standalone

SECRET = "mistyped-horse"
RENAMED = {"Expert 1": "Expert O’1", "Expert 2": "Expert O'1", "Viewer 1": "Viewer–1"}
ATTEMPT = {"id": 1, "attempt_time": "2026-01-01T00:00:00+00:00", "ip_address": None, "failures_since_start": 1}


def old_backup():
    manifest, *lines = map(json.loads, gzip.decompress(BACKUP.read_bytes()).splitlines())
    written = []
    for table in manifest["tables"]:
        rows = [dict(zip(table["columns"], lines.pop(0), strict=True)) for _row in range(table["rows"])]
        if table["name"] == "accounts_user":
            for row in rows:
                row["username"] = RENAMED.get(row["username"], row["username"])
                row["username_key"] = row["username"].casefold()
        if table["name"] == "axes_accessattempt":
            rows = [dict.fromkeys(table["columns"], SECRET) | ATTEMPT]
        table["rows"] = len(rows)
        written += [list(row.values()) for row in rows]
    return gzip.compress(b"".join(map(archive.line, [manifest, *written])))


@pytest.mark.parametrize("engine", ["sqlite", pytest.param("postgresql", marks=pytest.mark.services)])
def test_every_account_still_signs_in_and_no_mistyped_password_is_left(engine, install, request, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if engine == "postgresql" else ""
    installation, file = install(DATABASE_URL=url), tmp_path / "old.backup"
    file.write_bytes(old_backup())
    installation.run("restore", file)
    assert installation.query("SELECT * FROM axes_accessattempt") == []
    assert not any(SECRET.encode() in each.read_bytes() for each in installation.data.glob("*.sqlite3*"))

    server = installation.serve()
    for typed, name in {"expert o’1": "Expert O’1", "expert o'1": "Expert O'1", "viewer-1": "Viewer–1"}.items():
        visitor = Visitor(server.url)
        visitor.submit("/sign-in/", username=typed, password=PASSWORD)
        assert visitor.api("GET", "account/")["username"] == name
