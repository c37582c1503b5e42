"""A quick run on SQLite starts from the database that an earlier one migrated, until a migration changes."""

import os
import shutil
import sqlite3
from contextlib import closing
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

import pytest
from django.db import connection


@pytest.fixture(scope="session")
def kept_schema(pytestconfig):
    if not (pytestconfig.option.quick and connection.vendor == "sqlite" and hasattr(pytestconfig, "cache")):
        return None
    root = pytestconfig.rootpath
    sources = sorted([*root.glob("[!.]*/migrations/*.py"), *root.glob("fmea_site/*/migrations/*.py")])
    made_by = [version("django"), version("django-axes"), *((each.name, each.read_bytes()) for each in sources)]
    return pytestconfig.cache.mkdir("schema") / f"{sha256(repr(made_by).encode()).hexdigest()}.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings, kept_schema):
    if kept_schema and kept_schema.exists():
        shutil.copy(kept_schema, connection.settings_dict["TEST"]["NAME"])
        return True
    return django_db_keepdb


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, kept_schema):
    if kept_schema and not kept_schema.exists():
        partial = Path(f"{kept_schema}.{os.getpid()}")  # another worker may be reading or writing it
        with closing(sqlite3.connect(connection.settings_dict["NAME"])) as migrated:
            migrated.execute("VACUUM INTO ?", [str(partial)])
        partial.replace(kept_schema)
