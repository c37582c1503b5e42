import shutil
from contextlib import closing
from itertools import count

import pytest

from tests.operations.installation import Installation
from tests.operations.servers import MissingServer, Postgres, Redis


def _or_skip(server, *arguments, **options):
    try:
        return server(*arguments, **options)
    except MissingServer as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def postgres():
    with closing(_or_skip(Postgres)) as server:
        yield server.start()


@pytest.fixture(scope="module")
def new_redis(tmp_path_factory):
    started = []

    def start(**options):
        started.append(_or_skip(Redis, tmp_path_factory.mktemp("redis"), **options))
        return started[-1].start()

    yield start
    for server in started:
        server.close()


@pytest.fixture
def install(tmp_path):
    """Makes installations, and ends their processes afterwards. A failed test shows their logs."""
    made, numbers = [], count(1)

    def make(**settings):
        made.append(Installation(tmp_path / f"installation-{next(numbers)}", **settings))
        return made[-1]

    yield make
    for installation in made:
        installation.close()
        print(installation.logs)


@pytest.fixture
def installation(install, migrated):
    """One on SQLite, for a test that is not about the first start."""
    return migrated(install())


@pytest.fixture(scope="session")
def migrated(kept_schema):
    def copy_into(installation):
        installation.data.mkdir()
        shutil.copy(kept_schema, installation.data / "quorum.sqlite3")
        return installation

    return copy_into
