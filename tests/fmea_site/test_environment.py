import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.exceptions import ImproperlyConfigured

from fmea_site import environment


def read_everything(folder):
    environment.check_plain_values()
    environment.secret_key(folder)
    environment.database(folder)
    environment.base_url()
    environment.trusted_proxies()
    environment.data_directory()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/fmea"),
        ("DATABASE_URL", "postgresql://user:hunter2/x@127.0.0.1/fmea"),
        ("DATABASE_URL", "postgresql://user:hunter2@127.0.0.1"),
        ("DATABASE_URL", "sqlite://"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("REDIS_URL", "redis://:hunter2@127.0.0.1:port"),
        ("FMEA_BASE_URL", "fmea.example.com"),
        ("FMEA_BASE_URL", "https://example.com/fmea/../x"),
        ("FMEA_BASE_URL", "https://example.com/my fmea"),
        ("FMEA_BASE_URL", "https://user:hunter2@example.com"),
        ("FMEA_BASE_URL", "http://[::1"),
        ("FMEA_TRUSTED_PROXIES", "10.0.0.1, proxy"),
        ("FMEA_SECRET_KEY", "hunter2"),
        ("FMEA_TIME_ZONE", "Europe"),
        ("FMEA_TIME_ZONE", "Mars/Olympus"),
        ("FMEA_WEB_THREADS", "0"),
        ("FMEA_WEB_THREADS", "many"),
        ("FMEA_SWEEP_SECONDS", "nan"),
        ("FMEA_DATA_DIR", f"{__file__}/data"),
    ],
)
def test_a_bad_setting_is_named_and_its_password_is_not(name, value, monkeypatch, tmp_path):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read_everything(tmp_path)
    assert "hunter2" not in str(refusal.value)


def test_an_empty_setting_counts_as_not_set(monkeypatch, tmp_path):
    for name in ("FMEA_WEB_THREADS", "FMEA_SECRET_KEY", "FMEA_BASE_URL", "DATABASE_URL", "REDIS_URL"):
        monkeypatch.setenv(name, "")
    read_everything(tmp_path)
    assert "FMEA_WEB_THREADS" not in os.environ
    assert environment.database(tmp_path)["NAME"] == str(tmp_path / "quorum.sqlite3")


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        ("HTTPS://FMEA.example.com:443/", "https://fmea.example.com"),
        ("http://[::1]:8080", "http://[::1]:8080"),
        ("https://Example.com:443/Tools/fmea/", "https://example.com/Tools/fmea"),
    ],
)
def test_the_base_url_is_spelled_as_a_browser_would(given, origin, monkeypatch):
    monkeypatch.setenv("FMEA_BASE_URL", given)
    assert environment.base_url() == origin


def test_all_who_start_together_get_the_same_generated_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        [key] = set(pool.map(environment.secret_key, [tmp_path] * 8))
    assert len(key) >= 50
    assert [file.name for file in tmp_path.iterdir()] == ["secret-key"]


def test_an_emptied_key_file_is_refused(tmp_path):
    (tmp_path / "secret-key").write_text("\n")
    with pytest.raises(ImproperlyConfigured, match="secret-key must have"):
        environment.secret_key(tmp_path)
