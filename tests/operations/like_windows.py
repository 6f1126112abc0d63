"""The `hotovnist` command, under those limits of Windows that Linux can imitate."""

import os
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

MODULES = ("gunicorn", "fcntl", "pwd", "grp", "resource", "termios", "syslog")
CALLS = ("fork", "register_at_fork", "getuid", "geteuid", "getgid", "chown", "fchmod", "killpg", "setsid", "nice")
CALLS += ("statvfs", "sched_getaffinity", "getloadavg", "fdatasync", "O_DIRECTORY", "O_NOFOLLOW")
SIGNALS = ("SIGHUP", "SIGKILL", "SIGALRM", "SIGUSR1", "SIGUSR2", "SIGCHLD", "SIGQUIT", "SIGPIPE", "alarm")


def _open_files():
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            yield handle.readlink()


def _keep_open_files_in_place(event, arguments):
    for name in arguments[: {"os.remove": 1, "os.rename": 2}.get(event, 0)]:
        path = Path(os.fsdecode(name)).absolute()
        if any(each.is_relative_to(path) for each in _open_files()):
            print(f"WINDOWS WOULD REFUSE {event} {path}", flush=True)
            os._exit(1)  # an exception might be suppressed


def restrict():
    sys.modules.update(dict.fromkeys(MODULES))
    for module, names in ((os, CALLS), (signal, SIGNALS)):
        for name in names:
            vars(module).pop(name, None)
    sys.addaudithook(_keep_open_files_in_place)
    # With -X warn_default_encoding. On Windows the default is a code page.
    warnings.filterwarnings("ignore", category=EncodingWarning)
    warnings.filterwarnings("error", category=EncodingWarning, module=r"(apps|config)\.")


if __name__ == "__main__":
    import platformdirs  # noqa: F401  (it goes by sys.platform, so here it takes its Unix branch)

    restrict()
    from config.cli import main

    main()
