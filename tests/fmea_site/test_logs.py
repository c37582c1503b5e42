import logging
import sys

import pytest

from fmea_site.logs import SecretFreeFormatter, without_secrets


@pytest.mark.parametrize(
    ("line", "logged"),
    [
        ("Internal Server Error: /join/0a1b2c3d/", "Internal Server Error: /join/***"),
        ("'/reset/7.abc-def/' and /setup/first:1x:Y-z/", "'/reset/***' and /setup/***"),
        ("/sign-in/?next=%2Fjoin%2F0a1b2c%2F failed", "/sign-in/?next=%2Fjoin%2F*** failed"),
        ("Cannot connect to redis://:p@ss@queue:6379/0", "Cannot connect to redis://:***@queue:6379/0"),
        ("postgresql://quorum:s3cret@db/quorum", "postgresql://quorum:***@db/quorum"),
        ("redis://queue/0?password=s3cret&db=1", "redis://queue/0?password=***&db=1"),
        ("host=db password='two words' port=1", "host=db password=*** port=1"),
        ("Cookie: sessionid=abc; csrftoken=def", "Cookie: sessionid=***; csrftoken=***"),
        ("Bearer qf_" + "a-_9" * 11, "Bearer qf_***"),
        ("http://127.0.0.1:8000/projects/1/ranking/", "http://127.0.0.1:8000/projects/1/ranking/"),
    ],
)
def test_secrets_are_masked_and_the_rest_stays(line, logged):
    assert without_secrets(line) == logged


def test_a_traceback_is_masked_too():
    secret = "s3cret"
    try:
        raise ConnectionError(f"redis://:{secret}@queue")
    except ConnectionError:
        record = logging.LogRecord("any", logging.ERROR, "", 0, "At %s", (f"/join/{secret}/",), sys.exc_info())
    text = SecretFreeFormatter().format(record)
    assert "ConnectionError: redis://:***@queue" in text
    assert secret not in text
