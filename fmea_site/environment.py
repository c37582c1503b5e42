"""Reading the operator's settings. A refusal names the variable and never repeats a value that may hold a password."""

import ipaddress
import math
import os
import re
import secrets
import tempfile
import zoneinfo
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

WAL_LIMIT_BYTES = 8 * 2**20
SECRET_KEY_FILE = "secret-key"
SHORTEST_SECRET_KEY = 32
# How our connections show in pg_stat_activity.
APPLICATION_NAME = "quorum-fmea"
_PLAIN_PATH = re.compile(r"(?:/[\w~-][\w.~-]*)*", re.ASCII)


def data_directory() -> Path:
    configured = os.environ.get("FMEA_DATA_DIR")
    directory = Path(configured).expanduser().resolve() if configured else user_data_path("quorum-fmea", False)
    try:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"FMEA_DATA_DIR: cannot use {directory} ({error.strerror})") from error
    return directory


def secret_key(directory: Path) -> str:
    path = directory / SECRET_KEY_FILE
    key, source = os.environ.get("FMEA_SECRET_KEY"), "FMEA_SECRET_KEY"
    if not key:
        try:
            if not path.exists():
                _create_once(path, secrets.token_urlsafe(50))
            key, source = path.read_text("utf-8").strip(), f"The secret key in {path}"
        except OSError as error:
            message = f"FMEA_DATA_DIR: cannot keep the secret key in {path} ({error.strerror})"
            raise ImproperlyConfigured(message) from error
    if len(key) < SHORTEST_SECRET_KEY:
        raise ImproperlyConfigured(f"{source} must have at least {SHORTEST_SECRET_KEY} characters")
    return key


def _create_once(path: Path, text: str) -> None:
    """Of processes that start together, one wins, and none reads a half-written file."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(descriptor, "w") as file:  # closed before it is linked, since Windows locks open files
            file.write(text)
            file.flush()
            os.fsync(descriptor)
        with suppress(FileExistsError):
            os.link(draft, path)
    finally:
        Path(draft).unlink()


def url_in(name: str, schemes: tuple[str, ...], example: str) -> SplitResult | None:
    if not (url := os.environ.get(name)):
        return None
    try:
        parts = urlsplit(url)
        if parts.scheme in schemes and parts.port != 0:
            return parts
    except ValueError:
        pass  # its message quotes the "port", which after an unescaped / is a piece of the password
    raise ImproperlyConfigured(f"{name} must look like {example}")


def base_url() -> str:
    example = "https://fmea.example.com or https://example.com/fmea/"
    parts = url_in("FMEA_BASE_URL", ("http", "https"), example)
    if parts is None:
        return ""
    path = parts.path.rstrip("/")
    if not parts.hostname or not _PLAIN_PATH.fullmatch(path) or parts.query or parts.fragment or "@" in parts.netloc:
        raise ImproperlyConfigured(f"FMEA_BASE_URL must look like {example}")
    # Spelled as a browser spells the Origin header, with which it is compared.
    usual_port = ":443" if parts.scheme == "https" else ":80"
    return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}{path}"


def trusted_proxies() -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    entries = os.environ.get("FMEA_TRUSTED_PROXIES", "").replace(",", " ").split()
    try:
        return [ipaddress.ip_network(entry, strict=False) for entry in entries]
    except ValueError as error:
        raise ImproperlyConfigured(f"FMEA_TRUSTED_PROXIES: {error}") from error


def database(directory: Path) -> dict[str, Any]:
    example = "postgresql://user:password@host:5432/name (with / ? # @ in the password percent-encoded)"
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(directory / "quorum.sqlite3")}
    if url_in("DATABASE_URL", ("postgres", "postgresql", "psql", "pgsql", "sqlite"), example):
        config = environ.Env.db_url_config(os.environ["DATABASE_URL"])
        if config["NAME"] in ("", ":memory:"):
            raise ImproperlyConfigured("DATABASE_URL must end in the name of a database or of an SQLite file")
    # Without keep-alives, a database host that vanishes would hold our threads for hours.
    options: dict[str, Any] = {
        "connect_timeout": 5,
        "keepalives_idle": 20,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        # Prepared statements spare PostgreSQL planning the same dozen queries for every save.
        "server_side_binding": True,
        "prepare_threshold": 2,
        "tcp_user_timeout": 30_000,
        "application_name": APPLICATION_NAME,
    }
    if "sqlite" in config["ENGINE"]:
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # fmea_site.sqlite explains why checkpoints are not automatic.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA wal_autocheckpoint=0;"
            f"PRAGMA journal_size_limit={WAL_LIMIT_BYTES}",
        }
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}


def pooled(config: dict[str, Any], size: int) -> dict[str, Any]:
    if "sqlite" in config["ENGINE"]:
        return config
    # Left to itself, the pool would try to reconnect at ever longer intervals, and so miss the end of an outage.
    pool = {"min_size": 2, "max_size": size, "timeout": 3, "reconnect_timeout": 1, "max_idle": 60}
    return config | {"OPTIONS": config["OPTIONS"] | {"pool": pool}, "CONN_MAX_AGE": 0}


def check_plain_values() -> None:
    """Refuse a bad value among those that the settings take as they are. An empty one counts as not set."""
    url_in("REDIS_URL", ("redis", "rediss"), "redis://host:6379/0")
    rules: dict[str, tuple[str, Callable[[str], object]]] = {
        "FMEA_WEB_THREADS": ("a whole number from 1 to 256", lambda text: 1 <= int(text) <= 256),
        "FMEA_SWEEP_SECONDS": ("a number of seconds above 0", lambda text: 0 < float(text) < math.inf),
        "FMEA_TIME_ZONE": ("a time zone such as Europe/Berlin", zoneinfo.ZoneInfo),
    }
    for name, (wanted, accepts) in rules.items():
        if not (text := os.environ.get(name)):
            os.environ.pop(name, None)
            continue
        try:
            accepted = accepts(text)
        except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
            accepted = False
        if not accepted:
            raise ImproperlyConfigured(f"{name} must be {wanted}, not {text!r}")
