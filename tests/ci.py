"""CI runs the tests with `--ci` on SQLite and on PostgreSQL. Each sweep is in full on one, and thin on the other."""

from pathlib import Path

import pytest
from django.db import connection

from tests import depth

TESTS = Path(__file__).parent
# PostgreSQL is the stricter about what it stores and what it is asked. The other sweeps vary what Python computes.
IN_FULL_ON_POSTGRESQL = [
    "permissions/test_schema.py",
    "permissions/test_leaks.py",
    "permissions/test_matrix.py",
    "permissions/test_query_counts.py",
    "documents/test_project_file_structure.py",
]
# About layout, wording and arithmetic. Other tests take the same pages, imports and exports through PostgreSQL.
ON_SQLITE_ALONE = [
    "documents/record/test_forms.py",
    "documents/test_navigation.py",
    "documents/test_two_factors.py",
    "scoring/test_effect_pages.py",
    "scoring/test_random_structures.py",
    "scoring/test_warnings.py",
]
# Workers take a file at a time. With the longest first, none is left working alone at the end.
LONGEST_FIRST = [
    "browser/test_accessibility.py",
    "operations/test_backups.py",
    "permissions/test_schema.py",
    "contract/test_stored_data.py",
    "permissions/",
    "operations/",
    "browser/",
    "scoring/freshness/",
    "documents/",
]


def pytest_addoption(parser):
    parser.addoption("--ci", action="store_true", help="thin the sweeps that CI runs in full on the other database")


def pytest_configure():
    """After a move, a sweep would silently change its database."""
    names = [*IN_FULL_ON_POSTGRESQL, *ON_SQLITE_ALONE, *LONGEST_FIRST]
    if gone := [name for name in names if not (TESTS / name).exists()]:
        raise pytest.UsageError(f"tests/ci.py names what is not there: {', '.join(gone)}")


def _name(node):
    return node.path.relative_to(TESTS).as_posix() if node.path.is_relative_to(TESTS) else ""


def _set_depth(node):
    option = node.config.option
    is_elsewhere = (_name(node) in IN_FULL_ON_POSTGRESQL) != (connection.vendor == "postgresql")
    depth.quick = option.quick or (option.ci and is_elsewhere)


def pytest_collectstart(collector):
    _set_depth(collector)


def pytest_itemcollected(item):
    if _name(item) in ON_SQLITE_ALONE:
        item.add_marker("standalone")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    _set_depth(item)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    def place(item):
        name = _name(item)
        return next((at for at, start in enumerate(LONGEST_FIRST) if name.startswith(start)), len(LONGEST_FIRST)), name

    if config.option.ci:
        items.sort(key=place)
