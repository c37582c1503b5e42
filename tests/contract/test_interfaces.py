"""Nothing that a release offered to programs has gone or changed."""

import csv
import io
import json
import re

from tests.contract.caller import API
from tests.contract.comparing.schemas import schema_breaks
from tests.contract.comparing.sheets import sheet_differences
from tests.contract.comparing.signatures import command_breaks, python_breaks
from tests.contract.comparing.values import differences
from tests.contract.describing import commands, python_names, settings, site_names
from tests.contract.releases import RELEASES
from tests.contract.verdict import expect_none


def test_routes_fields_choices_and_defaults(release, client):
    expect_none(schema_breaks(release.load("openapi.json.xz"), client.get(f"{API}schema/?format=json").json()))


def test_python_names_and_arguments(release):
    expect_none(python_breaks(release.load("python_names.json"), python_names.describe()))


def test_commands_and_flags(release):
    expect_none(command_breaks(release.load("commands.json"), commands.describe()))


def test_settings(release):
    expect_none(differences(release.load("settings.json"), settings.describe()))


def test_urls_models_entry_points_and_tasks(release):
    kept, now = release.load("site_names.json"), site_names.describe()
    expect_none(f"{kind}: {name} has gone" for kind, names in kept.items() for name in names if name not in now[kind])


def test_rank_prints_the_same_for_the_kept_exports(release):
    def printed(kept):
        old, new = kept["output"], commands.output_of("rank", str(release.folder / kept["file"]), *kept["options"])
        if "json" in kept["options"]:
            return differences(json.loads(old), json.loads(new), kept["file"])
        return sheet_differences(*({"csv": list(csv.reader(io.StringIO(text)))} for text in (old, new)), kept["file"])

    expect_none(line for kept in release.load("rank_output.json") for line in printed(kept))


def test_the_kept_exchanges_use_every_operation_of_their_release(release):
    exchanges = release.load("answers.json.xz") + release.load("later_work.json.xz")["exchanges"]
    used = {f"{each['method']} {each['path'].partition('?')[0]}" for each in exchanges if each["status"] < 400}
    for path, operations in release.load("openapi.json.xz")["paths"].items():
        for method in operations:
            pattern = re.compile(method.upper() + " " + re.sub(r"\{\w+\}", r"\\w+", path))
            assert any(map(pattern.fullmatch, used)), f"{method} {path}"


def test_the_first_release_is_kept():
    """Without any release, the other tests would be skipped."""
    assert "8f46ef3" in map(str, RELEASES)
