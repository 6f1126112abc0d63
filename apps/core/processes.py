"""Work that is long or takes much memory runs in a process of its own, on the same installation."""

import atexit
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings

_STOP_SECONDS = 5
# About a tenth of a busy core. At 19, a busy server would starve the work.
_NICENESS = 10


def launch(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[Any]":
    variables = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "HOTOVNIST_DATA": str(settings.DATA_FOLDER)}
    environment = {"DJANGO_SETTINGS_MODULE": "config.settings", **os.environ, **variables}
    return subprocess.Popen([sys.executable, "-P", "-m", module, *arguments], env=environment, **options)


@contextmanager
def running(module: str, *arguments: str, **options: Any) -> Iterator["subprocess.Popen[Any]"]:
    """The process ends with the block, or with this one."""
    process = launch(module, *arguments, **options)
    atexit.register(process.terminate)
    try:
        yield process
    finally:
        atexit.unregister(process.terminate)
        process.terminate()
        with suppress(subprocess.TimeoutExpired):  # One held by a dead share outlives even that.
            process.wait(_STOP_SECONDS)


def yield_to_pages() -> None:
    """Lowers this process's priority for good. On Linux, call it before starting the threads that do the work."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
