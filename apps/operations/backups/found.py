"""The backups that lie in a folder, which may be a share that does not answer."""

import json
import threading
import zipfile
import zlib
from concurrent.futures import Future
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from .archive import MANIFEST

PATIENCE_SECONDS = 5.0
MOST = 40
_LARGEST_MANIFEST = 1_000_000
_searches: dict[Path, Future[list["Found"]]] = {}
_starting = threading.Lock()


class Found(NamedTuple):
    made: datetime
    path: Path
    size: int

    @property
    def is_suspect(self) -> bool:
        """Taken from a database that failed its integrity check."""
        return "-suspect" in self.path.stem


def newest_in(folder: Path) -> list[Found]:
    """Lists the folder's backups, newest first and suspect ones last. Raises OSError if it cannot be read in time."""
    with _starting:  # a hung folder costs one thread, however often it is asked for
        if (search := _searches.get(folder)) is None or search.done():
            search = _searches[folder] = Future()
            threading.Thread(target=_search, args=(folder, search), name="backup-search", daemon=True).start()
    return search.result(PATIENCE_SECONDS)


def _search(folder: Path, search: Future[list[Found]]) -> None:
    try:
        found = [each for path in folder.iterdir() if path.suffix.lower() == ".zip" and (each := _describe(path))]
        search.set_result(sorted(found, key=lambda each: (not each.is_suspect, each), reverse=True)[:MOST])
    except Exception as error:
        search.set_exception(error)


def _describe(path: Path) -> Found | None:
    """Describe a backup by the date in its manifest, because copying changes a file's own date."""
    with (
        suppress(zipfile.BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError),
        zipfile.ZipFile(path) as content,
        content.open(MANIFEST) as member,
    ):
        manifest = json.loads(member.read(_LARGEST_MANIFEST))
        if manifest["program"] == "hotovnist":
            return Found(datetime.fromisoformat(manifest["made"]).astimezone(UTC), path, path.stat().st_size)
    return None
