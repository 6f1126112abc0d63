import atexit
import os
import shutil
import tempfile

os.environ["HOTOVNIST_DATA"] = _folder = tempfile.mkdtemp(prefix="hotovnist-test-")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; idle threads spin
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or every test's client would list all the static files first
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads and the live server lock as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    # Preparing a write compiles its triggers, and the tests use far more than the 128 statements kept by default.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 4000
