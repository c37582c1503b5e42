"""What an operator sees on getting a setting right or wrong."""

import pytest

from tests.operations.processes import free_port

pytestmark = pytest.mark.standalone


def test_the_deployment_check_is_clean_behind_https(install):
    installation = install(FMEA_BASE_URL="https://fmea.example.com")
    assert "no issues" in installation.run("check", "--deploy", "--fail-level", "WARNING").stdout


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["serve"], {"FMEA_BASE_URL": "fmea.example.com"}, "FMEA_BASE_URL must look like https://"),
        (["migrate"], {"FMEA_WEB_THREADS": "many"}, "FMEA_WEB_THREADS must be a whole number"),
        (["serve", "--workers", "2"], {}, "needs both DATABASE_URL (PostgreSQL) and REDIS_URL"),
        (["worker"], {}, "REDIS_URL is not set"),
        (["backup", "new.backup"], {}, "the database is empty"),
    ],
)
def test_a_mistake_ends_in_one_line_that_names_it(install, arguments, settings, message):
    installation = install(**settings)
    port = ["--port", free_port()] if arguments[0] == "serve" else []
    [line] = installation.run(*arguments, *port, expect=2).stderr.splitlines()
    assert message in line
    assert [path for path in installation.folder.iterdir() if path != installation.data] == []


@pytest.mark.services
def test_a_wrong_database_password_is_reported_and_not_repeated(install, postgres):
    url = postgres.url("postgres").replace(postgres.password, "hunter2")
    message = install(DATABASE_URL=url).run("user", "Expert 1", expect=2).stderr
    assert "the database in DATABASE_URL cannot be used" in message
    assert "password authentication failed" in message
    assert "hunter2" not in message
