"""On SQLite, the tests start from a copy of a database that was migrated once, until a migration changes."""

import shutil
import sqlite3
import subprocess
from contextlib import closing
from hashlib import sha256
from importlib.metadata import version

import pytest
from django.core.files import locks
from django.db import connection

from tests.operations.processes import QUORUM_FMEA, clean_environment


@pytest.fixture(scope="session")
def kept_schema(pytestconfig, tmp_path_factory):
    """The database file of a new installation."""
    root = pytestconfig.rootpath
    sources = sorted([*root.glob("[!.]*/migrations/*.py"), *root.glob("fmea_site/*/migrations/*.py")])
    made_by = [version("django"), version("django-axes"), *((each.name, each.read_bytes()) for each in sources)]
    folder = pytestconfig.cache.mkdir("schema") if hasattr(pytestconfig, "cache") else tmp_path_factory.mktemp("schema")
    kept = folder / f"{sha256(repr(made_by).encode()).hexdigest()}.sqlite3"
    with (folder / "lock").open("w") as lock:
        locks.lock(lock, locks.LOCK_EX)  # one worker migrates, and the others wait
        if not kept.exists():
            _migrate(tmp_path_factory.mktemp("migrated"), kept)
    return kept


def _migrate(data, target):
    command = [*QUORUM_FMEA, "migrate", "--skip-checks", "--verbosity=0"]
    subprocess.run(command, env=clean_environment(FMEA_DATA_DIR=data), check=True)
    partial = target.with_suffix(".part")  # an interrupted run must not leave half a database
    partial.unlink(missing_ok=True)
    with closing(sqlite3.connect(data / "quorum.sqlite3")) as migrated:
        migrated.execute("VACUUM INTO ?", [str(partial)])
    partial.replace(target)


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings, request):
    if connection.vendor != "sqlite":
        return django_db_keepdb
    shutil.copy(request.getfixturevalue("kept_schema"), connection.settings_dict["TEST"]["NAME"])
    return True
