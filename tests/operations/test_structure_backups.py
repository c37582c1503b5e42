"""A structure goes through `backup` and `restore` on both databases."""

import json

import pytest

from tests.data.backups import make
from tests.operations.visitors import Visitor

pytestmark = pytest.mark.standalone


def project_file(installation, route):
    server = installation.serve()
    document = Visitor(server.url, json.loads(make.FACTS.read_text())["token"]).api("GET", f"{route}/export.json")
    server.stop()
    return document | {"exported_at": None}


@pytest.mark.services
def test_a_structure_moves_from_sqlite_to_postgresql_and_back(install, postgres, tmp_path):
    first = install()
    first.run("restore", make.BACKUP)
    server = first.serve()
    api = Visitor(server.url, json.loads(make.FACTS.read_text())["token"]).api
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
    expected = api("GET", f"{route}/export.json") | {"exported_at": None}
    server.stop()
    assert "stand_in" in json.dumps(expected["failure_modes"]["rows"]) and "Noise" in json.dumps(expected["ratings"])

    second, third = install(DATABASE_URL=postgres.new_database()), install()
    for source, target, file in ((first, second, tmp_path / "1.backup"), (second, third, tmp_path / "2.backup")):
        source.run("backup", file)
        target.run("restore", file)
        assert project_file(target, route) == expected
