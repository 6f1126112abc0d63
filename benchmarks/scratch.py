"""A throwaway installation for a benchmark to work in."""

import os
import platform
import statistics
import tempfile
import timeit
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


def yardstick() -> float:
    """The seconds that a fixed Python loop takes."""
    return timeit.timeit("sum(n * n for n in range(1_000_000))", number=1)


def machine() -> str:
    """With a yardstick, since shared processors of one make can differ threefold."""
    loop = statistics.median(yardstick() for _each in range(9))
    system = f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}"
    return f"{system}; yardstick {1000 * loop:.0f} ms"
