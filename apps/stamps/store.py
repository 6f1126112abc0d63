"""Results kept in files, so that a server's workers share them. Any of them may be deleted at any time.

Only `kept` uses them. Django's file cache would compress each one, which takes longer than most of the work saved.
"""

import hashlib
import os
import pickle
import shutil
import tempfile
import time
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from django.conf import settings

MOST_BYTES = 2**30
OLDEST_SECONDS = 7 * 24 * 3600
# Reading a file marks it as in use, at most this often.
_MARK_SECONDS = 600


@cache
def _code() -> str:
    """Changes with the source, so that no result outlives the code that gave it."""
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return repr((np.__version__, [(found.st_size, found.st_mtime_ns) for found in map(Path.stat, files)]))


def _path(key: tuple[Any, ...]) -> Path:
    name = hashlib.sha256(repr((_code(), settings.TIME_ZONE, key)).encode()).hexdigest()[:32]
    return settings.DATA_FOLDER / "cache" / name


def get(key: tuple[Any, ...]) -> Any:
    """Returns the kept value, or None if there is none or a loss of power has damaged it."""
    path = _path(key)
    try:
        content = memoryview(path.read_bytes())
    except OSError:
        return None
    with suppress(OSError):
        if time.time() - path.stat().st_mtime > _MARK_SECONDS:
            os.utime(path)
    return pickle.loads(content[4:]) if len(content) > 4 and content[:4] == _checksum(content[4:]) else None


def put(key: tuple[Any, ...], value: Any) -> None:
    """Keeps the value. On a full disk nothing is kept, and pages still work."""
    path, content = _path(key), _Pieces()
    pickle.dump(value, content, pickle.HIGHEST_PROTOCOL)
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                # Without its room set aside, ext4 writes a file out to the disk before it may replace another.
                with suppress(OSError, AttributeError):
                    os.posix_fallocate(handle, 0, 4 + sum(map(len, content)))
                file.writelines((_checksum(*content), *content))
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)


class _Pieces(list[memoryview]):
    """Stands in for a file, so that pickle hands large arrays over without copying them."""

    def write(self, piece: Any) -> None:
        self.append(pickle.PickleBuffer(piece).raw())


def _checksum(*pieces: memoryview) -> bytes:
    total = 0
    for piece in pieces:
        total = zlib.crc32(piece, total)
    return total.to_bytes(4)


def prune() -> None:
    """Keeps those used last, and leaves the database at least as much of the disk as they take."""
    found = []
    for path in (settings.DATA_FOLDER / "cache").rglob("*"):
        with suppress(OSError):
            found.append((path.stat(), path))
    free = shutil.disk_usage(settings.DATA_FOLDER).free
    total, room = 0, min(MOST_BYTES, (free + sum(stat.st_size for stat, _file in found)) // 2)
    for stat, path in sorted(found, key=lambda pair: -pair[0].st_mtime):
        total += stat.st_size
        if total > room or time.time() - stat.st_mtime > OLDEST_SECONDS:
            with suppress(OSError):
                path.unlink()
