"""What the settings take from the environment and the data folder."""

import hashlib
import ipaddress
import os
import re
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

# Without these, a database server that has lost power holds each request for many minutes. The URL may override them.
_GIVE_UP = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in ("1", "true", "yes", "on")


def names(name: str) -> list[str]:
    return [item.strip() for item in os.environ.get(name, "").split(",") if item.strip()]


def whole_number(name: str, default: int, least: int, most: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not re.fullmatch(r"[0-9]{1,9}", text) or not least <= int(text) <= most:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to {most}, not {text!r}")
    return int(text)


def choice(name: str, default: str, *others: str) -> str:
    if (text := os.environ.get(name, "").strip().lower() or default) not in (default, *others):
        raise ImproperlyConfigured(f"{name} must be {' or '.join([default, *others])}, not {text!r}")
    return text


def public_address() -> tuple[str, str]:
    """The origin that people type, as a browser would send it, and its host. Both are empty if it is not set."""
    if not (text := os.environ.get("HOTOVNIST_URL", "").strip().lower()):
        return "", ""
    found = re.fullmatch(r"(https?)://([a-z0-9.-]+|\[[a-f0-9:.]+\])(?::([0-9]{1,5}))?/?", text)
    if not found or not 0 < int(found[3] or 1) < 65536:
        raise ImproperlyConfigured("HOTOVNIST_URL must look like https://name or https://name:port, with no path")
    scheme, host, port = found.groups()
    is_usual = port in (None, "443" if scheme == "https" else "80")
    return f"{scheme}://{host}" + ("" if is_usual else f":{port}"), host


def proxies() -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(each) for each in names("HOTOVNIST_PROXIES")]
    except ValueError as error:
        raise ImproperlyConfigured(
            f"HOTOVNIST_PROXIES takes addresses such as 10.0.0.5 or 10.0.0.0/24: {error}"
        ) from None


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


def backup_folder() -> Path | None:
    """Neither looked at nor created here: it may be on a disk that is away, or on a share that hangs."""
    text = os.environ.get("HOTOVNIST_BACKUPS", "").strip()
    return Path(os.path.normpath(Path(text).expanduser().absolute())) if text else None


def backup_delay() -> int:
    return whole_number("HOTOVNIST_BACKUP_DELAY_SECONDS", 30, 0, 3600)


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
            given: dict[str, Any] = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
        except ValueError:
            raise ImproperlyConfigured(
                "DATABASE_URL is not a valid address. If the password has / ? # [ or %, "
                "percent-encode it, or leave it out and put it in PGPASSWORD"
            ) from None
        return given | {"OPTIONS": _GIVE_UP | given.get("OPTIONS", {})}
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": folder / "hotovnist.sqlite3",
        "CONN_MAX_AGE": 600,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-4000",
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


def static_fingerprint(folder: Path, packages: list[str]) -> str:
    """Changes with any static file, so that browsers may keep them for good."""
    digest = hashlib.sha256(" ".join(map(metadata.version, packages)).encode())
    for path in sorted(folder.rglob("*.*")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
