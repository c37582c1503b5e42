"""Keeps what a release stores and answers, in a new folder named after its commit.

    python -m tests.contract.making CHECKOUT_OF_THE_RELEASE COMMIT

Only the checkout's code makes the data. It needs PostgreSQL's programs, and starts a server of its own.
"""

import argparse
import json
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path

from tests.contract.caller import API, Caller
from tests.contract.comparing.answers import exchange_differences
from tests.contract.making import accounts, later_work, questions, studies
from tests.contract.making.recorder import EXPERTS, FACILITATOR, Recorder
from tests.contract.releases import FOLDER, Release
from tests.operations.installation import Installation
from tests.operations.servers import Postgres

DESCRIBERS = Path(__file__).parents[1] / "describing"
UNLINKED_PAGES = ("pulse/", "report/", "export/download/?format=csv", "export/rating-sheet/?member=2")
# So that nothing that is kept depends on the day on which it is read.
OUTLAST_THE_CALENDAR = """
from datetime import UTC, datetime
future, past = datetime(2999, 1, 1, tzinfo=UTC), datetime(2001, 1, 1, tzinfo=UTC)
Invitation.objects.update(expires_at=future)
Session.objects.update(expire_date=future)
ApiToken.objects.filter(name="expired").update(expires_at=past)
"""


def python(installation, code):
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, env=installation.environment, cwd=installation.folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def keep_names(installation, release):
    for describer in sorted(DESCRIBERS.glob("*.py")):
        code = f"import json, runpy; print(json.dumps(runpy.run_path({str(describer)!r})['describe']()))"
        release.save(f"{describer.stem}.json", json.loads(python(installation, code)))


def keep_exports(caller, release, projects):
    files = {}
    for name, project in projects.items():
        for extension in ("json", "xlsx", "csv"):
            file = f"exports/{name}.{extension}"
            release.write(file, caller.send(FACILITATOR, "GET", f"{API}{project.prefix}export.{extension}").content)
            files[file] = project
    return files


def keep_command_output(installation, release, files):
    printed = []
    for file in files:
        if not file.endswith(".json"):
            for options in (["--format", "json"], ["--format", "csv", "--method", "cfrpn"]):
                output = installation.run("rank", release.folder / file, *options).stdout
                printed.append({"file": file, "options": options, "output": output})
    release.save("rank_output.json", printed)


def keep_sqlite(installation, release):
    copy = installation.folder / "copy.sqlite3"
    with closing(sqlite3.connect(installation.data / "quorum.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
    release.write("database.sqlite3.xz", copy.read_bytes())


def keep_postgresql(install, release, secrets):
    """From the backup, so that both databases hold the same times, aliases and secrets."""
    with closing(Postgres()) as postgres:
        url = postgres.start().new_database()
        installation = install("postgresql", DATABASE_URL=url)
        installation.run("restore", release.folder / "installation.backup")
        command = [postgres.programs / "pg_dump", "--no-owner", "--no-privileges", "--inserts", url]
        dump = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        kept = release.load("answers.json.xz")
        pairs = zip(kept, Caller(installation.serve().url, secrets, release).read_all(kept), strict=True)
        unlike = [answer for on_sqlite, answer in pairs if any(exchange_differences(on_sqlite, answer))]
        release.save("answers.postgresql.json.xz", unlike)
    # Comments, psql's own commands, and settings that older servers lack.
    dump = re.sub(r"^(--|\\(un)?restrict |SET \w+_timeout ).*\n", "", dump, flags=re.MULTILINE)
    release.write("database.postgresql.sql.xz", dump.encode())


def make(install, release):
    installation = install("sqlite")
    server = installation.serve()
    caller = Caller(server.url, {"tokens": {}, "sessions": {}}, release)
    secrets, api = caller.secrets, Recorder(caller)
    accounts.make(installation, caller, python)
    pump, oven = studies.pump_study(api), studies.anonymous_study(api)
    studies.archived_study(api)
    secrets["links"] |= studies.invitations(pump)
    installation.run("shell", "--command", OUTLAST_THE_CALENDAR)
    secrets["key"] = (installation.data / "secret-key").read_text()

    schema = caller.send(None, "GET", f"{API}schema/?format=json").json()
    release.save("openapi.json.xz", schema)
    starts = [(FACILITATOR, "/"), (EXPERTS[0], "/projects/1/"), (EXPERTS[0], "/projects/2/rate/")]
    starts += [(FACILITATOR, f"/projects/1/{page}") for page in UNLINKED_PAGES]
    starts += [(None, path) for path in ("/sign-in/", "/healthz", "/translations.js")]
    release.save("pages.json", caller.read_all(questions.page_questions(caller, starts)))
    asked = questions.rest_questions(caller, schema, projects=[1, 2])
    caller.read_all(asked)  # now every result is stored
    release.save("answers.json.xz", caller.read_all(asked))
    files = keep_exports(caller, release, {"pump": pump, "oven": oven})
    installation.run("backup", release.folder / "installation.backup")
    (release.folder / "installation.backup").chmod(0o644)
    keep_sqlite(installation, release)

    api.exchanges.clear()
    began = datetime.now(UTC).isoformat()
    later_work.import_the_exports(api, files)
    later_work.go_on_with_the_kept_projects(api, pump, oven, secrets["links"])
    later_work.run_a_new_project(api)
    later_work.manage_accounts(api, secrets["password"])
    release.save("later_work.json.xz", {"began": began, "exchanges": api.exchanges})

    keep_postgresql(install, release, secrets)
    keep_command_output(installation, release, files)
    keep_names(installation, release)
    release.save("secrets.json", {"note": "Invented for the tests; they open nothing else.", **secrets})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("commit")
    options = parser.parse_args()
    checkout, release = options.checkout.resolve(), Release(FOLDER / options.commit)
    if release.folder.exists():
        parser.error(f"{release.folder} exists, and what a release made is never made again")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def install(name, **settings):
            settings |= {"PYTHONPATH": checkout, "PYTHONPYCACHEPREFIX": scratch / "bytecode"}
            installation = stack.enter_context(closing(Installation(scratch / name, **settings)))
            source = python(installation, "import fmea_site; print(fmea_site.__file__)")
            assert Path(source).is_relative_to(checkout), f"{source} is not the release's code"
            return installation

        try:
            make(install, release)
        except BaseException:
            shutil.rmtree(release.folder, ignore_errors=True)
            raise


main()
