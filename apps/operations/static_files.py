"""Compressed copies of the static files, made once for each version of them."""

import gzip
import logging
import shutil
import tempfile
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.core.files import locks

_UNUSED = ["datasets", "templates", "widgetbundle*", "redoc*", "*.map", ".*"]  # of what Plotly and Ninja carry
_COMPRESSIBLE = {".css", ".js", ".json", ".svg", ".ttf"}


def use_compressed() -> None:
    """Call before the WSGI application is made. If the copies cannot be written, the originals are served."""
    if settings.DEBUG:
        return
    try:
        fill(settings.COMPRESSED_STATIC)
    except OSError as error:
        logging.getLogger(__name__).warning("static files are served uncompressed: %s", error)
    else:
        settings.STATIC_ROOT, settings.WHITENOISE_USE_FINDERS = settings.COMPRESSED_STATIC, False


def fill(target: Path) -> None:
    """`target` appears whole or not at all. Its siblings, older versions and abandoned drafts, are removed."""
    if target.is_dir():
        return
    target.parent.mkdir(exist_ok=True)
    with (target.parent / "lock").open("wb") as lock:
        locks.lock(lock, locks.LOCK_EX)
        if target.is_dir():
            return
        draft = Path(tempfile.mkdtemp(dir=target.parent))
        _collect(draft)
        draft.rename(target)
        for sibling in target.parent.iterdir():
            if sibling.is_dir() and sibling != target:
                shutil.rmtree(sibling, ignore_errors=True)


def _collect(folder: Path) -> None:
    for finder in finders.get_finders():
        for name, storage in finder.list(_UNUSED):
            copy = folder / (getattr(storage, "prefix", None) or "") / name
            if copy.exists():
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content := Path(storage.path(name)).read_bytes())
            if copy.suffix in _COMPRESSIBLE:
                copy.with_name(f"{copy.name}.gz").write_bytes(gzip.compress(content, 6, mtime=0))
