"""The product's settings, on a throw-away data folder. FMEA_TEST_DATABASE_URL runs the tests on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="quorum-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
_ours = ("REDIS_URL", "EMAIL_URL", "FMEA_BASE_URL", "FMEA_TRUSTED_PROXIES", "FMEA_SECRET_KEY", "FMEA_DEBUG")
_ours += ("FMEA_OIDC_", "FMEA_PASSWORD_SIGN_IN")
for _name in [name for name in os.environ if name.startswith(_ours)]:
    del os.environ[_name]
os.environ["FMEA_DATA_DIR"] = _data_dir
os.environ["DATABASE_URL"] = os.environ.get("FMEA_TEST_DATABASE_URL", "")

from fmea_site.settings import *  # noqa: E402, F403
from fmea_site.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A real file, so that locking and the write-ahead log behave as they do in service.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    # No test here outlives the machine, so a commit need not wait for the disk.
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
DATABASES["default"]["OPTIONS"].pop("pool", None)  # tests/operations has it, in real servers
DATABASES["default"]["CONN_MAX_AGE"] = 0  # or background threads would keep the test database from being dropped
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of all static files
