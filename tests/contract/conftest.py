import os
import secrets
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.contract.releases import RELEASES
from tests.operations.installation import Installation


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def installation(tmp_path):
    """An empty one, on the kind of database that the test run uses."""
    with ExitStack() as stack:
        server = os.environ.get("FMEA_TEST_DATABASE_URL")
        settings = {"DATABASE_URL": stack.enter_context(_database_on(server))} if server else {}
        made = stack.enter_context(closing(Installation(tmp_path / "installation", **settings)))
        yield made
        print(made.logs)


@pytest.fixture
def left_by_release(installation, release):
    """An installation as the release left it: no newer migration has run yet."""
    installation.data.mkdir()
    (installation.data / "secret-key").write_text(release.load("secrets.json")["key"])
    if "DATABASE_URL" in installation.environment:
        with installation.connect() as connection:
            connection.execute(release.read("database.postgresql.sql.xz"))
    else:
        (installation.data / "quorum.sqlite3").write_bytes(release.read("database.sqlite3.xz"))
    return installation


@contextmanager
def _database_on(server):
    name, parts = f"contract_{secrets.token_hex(6)}", urlsplit(server)
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            yield parts._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
