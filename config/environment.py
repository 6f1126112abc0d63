"""What the settings take from the environment and the data folder."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from importlib import metadata, util
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import dj_database_url
import platformdirs
from django.core.exceptions import ImproperlyConfigured


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in ("1", "true", "yes", "on")


def names(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


def data_folder(demo: bool) -> Path:
    folder = Path(os.environ.get("HOTOVNIST_DATA") or platformdirs.user_data_dir("hotovnist", appauthor=False))
    folder = folder.expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if demo:
            folder /= "demo"
            folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"cannot use the data folder {folder}: {error.strerror}") from None
    return folder


def secret_key(folder: Path) -> str:
    if key := os.environ.get("HOTOVNIST_SECRET_KEY"):
        return key
    path = folder / "secret-key"
    try:
        if not path.exists():
            _create_once(path, secrets.token_urlsafe(50))
        key = path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError as error:
        raise ImproperlyConfigured(f"cannot keep the secret key in {path}: {error.strerror}") from None
    if not key:
        raise ImproperlyConfigured(f"{path} is empty; delete it to have a new key generated")
    return key


def _create_once(path: Path, text: str) -> None:
    """Two processes starting together must end up with the same, whole, private file."""
    handle, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(handle)
    try:
        with suppress(FileExistsError):
            os.link(draft, path)
    except OSError:  # a file system without hard links
        Path(draft).replace(path)
    Path(draft).unlink(missing_ok=True)


def database(folder: Path, demo: bool) -> dict[str, Any]:
    if (url := os.environ.get("DATABASE_URL")) and not demo:
        if not url.startswith(("postgres://", "postgresql://")):
            raise ImproperlyConfigured("DATABASE_URL must start with postgresql://; leave it unset for SQLite")
        try:
            # An unescaped / ? or # ends the host early, and the rest of the password would be shown as a name.
            parts = urlsplit(url)
            if "@" in parts.path + parts.fragment + ("" if parts.path else parts.query):
                raise ValueError
            return dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
        except ValueError:
            raise ImproperlyConfigured(
                "DATABASE_URL is not a valid address. If the password has / ? # [ or %, "
                "percent-encode it, or leave it out and put it in PGPASSWORD"
            ) from None
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "hotovnist.sqlite3",
        "CONN_MAX_AGE": 600,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
        },
    }


def time_zone() -> str:
    name = os.environ.get("HOTOVNIST_TIME_ZONE", "Europe/Kyiv")
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ImproperlyConfigured(f"HOTOVNIST_TIME_ZONE: there is no time zone {name!r}") from None
    return name


def package_folder(name: str) -> Path:
    spec = util.find_spec(name)
    assert spec is not None
    assert spec.origin is not None
    return Path(spec.origin).parent


def static_fingerprint(folder: Path) -> str:
    """Changes with any static file, so that browsers may keep them for good."""
    digest = hashlib.sha256(" ".join(map(metadata.version, ("plotly", "django-htmx"))).encode())
    for path in sorted(folder.rglob("*.*")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
