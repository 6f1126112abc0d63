"""A throwaway installation for a benchmark to work in."""

import os
import platform
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def installation() -> Iterator[Path]:
    """Starts Django on an empty SQLite database, with the settings that users have. Once a process."""
    import django

    with tempfile.TemporaryDirectory(prefix="hotovnist-benchmark-") as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(HOTOVNIST_DATA=folder, DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
        from apps.core.commands import prepare_database

        prepare_database()
        yield Path(folder)


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}"
