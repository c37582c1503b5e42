"""Reading the operator's settings."""

import ipaddress
import os
import secrets
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

WAL_LIMIT_BYTES = 8 * 2**20


def data_directory() -> Path:
    configured = os.environ.get("FMEA_DATA_DIR")
    directory = Path(configured).expanduser().resolve() if configured else user_data_path("quorum-fmea", False)
    try:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"FMEA_DATA_DIR: cannot use {directory} ({error.strerror})") from error
    return directory


def secret_key(directory: Path) -> str:
    if configured := os.environ.get("FMEA_SECRET_KEY"):
        return configured
    path = directory / "secret-key"
    try:
        if not path.exists():
            _create_once(path, secrets.token_urlsafe(50))
        return path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"FMEA_DATA_DIR: cannot keep the secret key in {path} ({error.strerror})") from error


def _create_once(path: Path, text: str) -> None:
    """Of processes that start together, one wins, and none reads a half-written file."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(text)
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            return


def base_url() -> str:
    url = os.environ.get("FMEA_BASE_URL", "").rstrip("/")
    parts = urlsplit(url)
    if url and (parts.scheme not in ("http", "https") or not parts.hostname or parts.path):
        raise ImproperlyConfigured("FMEA_BASE_URL must look like https://fmea.example.com, with no path")
    return url


def trusted_proxies() -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    entries = os.environ.get("FMEA_TRUSTED_PROXIES", "").replace(",", " ").split()
    try:
        return [ipaddress.ip_network(entry, strict=False) for entry in entries]
    except ValueError as error:
        raise ImproperlyConfigured(f"FMEA_TRUSTED_PROXIES: {error}") from error


def database(directory: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if url and urlsplit(url).scheme not in ("postgres", "postgresql", "psql", "pgsql", "sqlite"):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql:// or sqlite://")
    config: dict[str, Any] = (
        environ.Env.db_url_config(url)
        if url
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(directory / "quorum.sqlite3")}
    )
    options: dict[str, Any] = {"connect_timeout": 5}
    if "sqlite" in config["ENGINE"]:
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # fmea_site.sqlite explains why checkpoints are not automatic.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA wal_autocheckpoint=0;"
            f"PRAGMA journal_size_limit={WAL_LIMIT_BYTES}",
        }
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}
