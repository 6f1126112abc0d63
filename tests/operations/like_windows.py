"""The `hotovnist` command, under those limits of Windows that Linux can imitate."""

import linecache
import os
import shutil
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

MODULES = ("gunicorn", "fcntl", "pwd", "grp", "resource", "termios", "syslog")
CALLS = ("fork", "register_at_fork", "getuid", "geteuid", "getgid", "chown", "fchmod", "killpg", "setsid", "nice")
CALLS += ("statvfs", "sched_getaffinity", "getloadavg", "fdatasync", "O_DIRECTORY", "O_NOFOLLOW")
SIGNALS = ("SIGHUP", "SIGKILL", "SIGALRM", "SIGUSR1", "SIGUSR2", "SIGCHLD", "SIGQUIT", "SIGPIPE", "alarm")
PATHS = {"os.remove": 1, "os.rename": 2}


def _open_files():
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield handle.readlink()


def _object(text):
    print(f"NOT ON WINDOWS: {text}", flush=True)
    os._exit(1)  # an exception might be suppressed


def _keep_open_files_in_place(event, arguments):
    if event in PATHS:
        for name in arguments[: PATHS[event]]:
            path = Path(os.fsdecode(name)).absolute()
            if any(each.is_relative_to(path) for each in _open_files()):
                _object(f"{event} of the open {path}")


def _require_an_encoding(message, category, filename, line, *rest):
    # A lock file holds no text.
    if category is EncodingWarning and "lock" not in linecache.getline(filename, line).lower():
        _object(f"default encoding at {filename}:{line}")


def restrict():
    # Windows has this, by a call of its own in place of statvfs.
    shutil.disk_usage = lambda _path, usage=shutil.disk_usage("."): usage  # noqa: B008
    sys.modules.update(dict.fromkeys(MODULES))
    for module, names in ((os, CALLS), (signal, SIGNALS)):
        for name in names:
            vars(module).pop(name, None)
    sys.addaudithook(_keep_open_files_in_place)
    # With -X warn_default_encoding. On Windows the default is a code page.
    warnings.filterwarnings("ignore", category=EncodingWarning)
    warnings.filterwarnings("always", category=EncodingWarning, module=r"(apps|config)\.")
    warnings.showwarning = _require_an_encoding


if __name__ == "__main__":
    # These have code of their own for Windows, which cannot run here.
    import django.core.files.locks  # noqa: F401
    import platformdirs  # noqa: F401

    restrict()
    from config.cli import main

    main()
