"""SQLite in a temporary directory, or the PostgreSQL server of TEST_DATABASE_URL."""

import atexit
import os
import secrets
import shutil
import tempfile
from pathlib import Path

from calibration_lab.settings.common import *  # noqa: F403
from calibration_lab.settings.storage import KEY_NAMES, database

DATA_DIR = Path(tempfile.mkdtemp(prefix="calibration-lab-"))
atexit.register(shutil.rmtree, DATA_DIR, ignore_errors=True)
KEYS = {name: secrets.token_urlsafe(50) for name in KEY_NAMES}
SECRET_KEY = KEYS["secret"]

_url = os.environ.get("TEST_DATABASE_URL", "")
# A file, since the threads of a live server cannot share a database in memory.
_name = f"test_calibration_lab_{os.getpid()}" if _url else str(DATA_DIR / "test.sqlite3")
DATABASES = {"default": database(_url, DATA_DIR) | {"TEST": {"NAME": _name}, "CONN_MAX_AGE": 0}}
if not _url:
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"

ALLOWED_HOSTS = ["localhost", "127.0.0.1"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
