"""What each environment variable does to the settings, and what holds without it."""

import os
import re
import runpy
import tempfile
from pathlib import Path
from unittest.mock import patch

import fmea_site

# Only read, never connected to.
SAMPLES = {
    "DATABASE_URL": ("postgresql://someone@database.invalid/invented", "DATABASES"),
    "REDIS_URL": ("redis://queue.invalid:6379/0", "REDIS_URL"),
    "FMEA_BASE_URL": ("https://fmea.example.com", "BASE_URL ALLOWED_HOSTS SESSION_COOKIE_SECURE"),
    "FMEA_TRUSTED_PROXIES": ("192.0.2.1, 198.51.100.0/24", "TRUSTED_PROXIES"),
    "FMEA_SECRET_KEY": ("invented-" * 6, "SECRET_KEY"),
    "FMEA_TIME_ZONE": ("Europe/Berlin", "TIME_ZONE"),
    "FMEA_WEB_THREADS": ("3", "WEB_THREADS"),
    "FMEA_SWEEP_SECONDS": ("0.5", "SWEEP_SECONDS"),
    "FMEA_DEBUG": ("1", "DEBUG"),
}


def describe():
    unset, given = _settings({}), _settings({name: value for name, (value, _) in SAMPLES.items()})
    found = {
        variable: {name: {"unset": unset[name], "set": given[name]} for name in names.split()}
        for variable, (_, names) in SAMPLES.items()
    }
    compose = (Path(fmea_site.__file__).parents[1] / "docker-compose.yml").read_text()
    return found | {"compose": dict(re.findall(r"\$\{(\w+)(?::-([^}]*))?", compose))}


def _settings(variables):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        (folder / "secret-key").write_text("the-key-in-the-data-folder-" * 2)
        with patch.dict(os.environ, variables | {"FMEA_DATA_DIR": str(folder)}, clear=True):
            found = runpy.run_path(str(Path(fmea_site.__file__).with_name("settings.py")))
    found["DATABASES"] = str(found["DATABASES"]["default"]["NAME"]).replace(str(folder), "FMEA_DATA_DIR")
    found["TRUSTED_PROXIES"] = list(map(str, found["TRUSTED_PROXIES"]))
    return found
