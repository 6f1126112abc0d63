"""The web server behind `serve` and `demo`: waitress, in gunicorn's processes where there is fork."""

import errno
import os
import signal
import socket
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, Self

from django.conf import settings
from django.core.management import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver
from django.utils.translation import gettext as _

from . import hosts, housekeeping, postgres_timeouts, static_files
from .connections import Connections
from .thread_pools import WAITING_ROOM, ReadWritePools

THREADS = 4  # of each worker: so many for reading, and as many for writing
MOST_WORKERS = 4


class Server:
    """Takes its port at once, so that a busy one is reported before any slow work."""

    def __init__(self, host: str, port: int, workers: int | None = None) -> None:
        self.host, self.port, self.workers = host.strip("[]"), port, workers
        self.socket = socket.socket(socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        # On Windows this option would let two servers share a port.
        if sys.platform != "win32":
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            self.socket.bind((self.host, port))
        except (OSError, TypeError) as error:
            self.socket.close()
            raise self._refusal(error) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.socket.close()

    @property
    def address(self) -> str:
        return f"http://{hosts.name_to_print(self.host)}:{self.port}/"

    def run(self, announce: Callable[[], None]) -> None:
        """Serve until Ctrl+C or SIGTERM. `announce` is called once the address can be opened."""
        static_files.use_compressed()
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *hosts.names_for(self.host)]
        application = hosts.allowing_own_address(get_wsgi_application())
        postgres_timeouts.limit()
        get_resolver().check()  # imports every view once, before the workers fork
        import_module("scipy.optimize")  # commands load it only if they need it, but the workers should share it
        try:
            self.socket.listen(1024)
        except OSError as error:
            raise self._refusal(error) from None
        (run_gunicorn if hasattr(os, "fork") else run_waitress)(application, self.socket, announce, self.workers)

    def _refusal(self, error: Exception) -> CommandError:
        values = {"host": self.host, "port": self.port, "cause": getattr(error, "strerror", error)}
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            return CommandError(_("Port %(port)s is in use by another program. Choose another with --port.") % values)
        return CommandError(_("Cannot listen on %(host)s, port %(port)s: %(cause)s") % values)


def run_gunicorn(
    application: Any, listener: socket.socket, announce: Callable[[], None], workers: int | None = None
) -> None:
    from gunicorn.app.base import BaseApplication

    def on_starting(arbiter: Any) -> None:
        # Into our log, which hides secrets.
        arbiter.log.error_log.handlers.clear()
        arbiter.log.error_log.propagate = True

    def when_ready(arbiter: Any) -> None:
        announce()
        connections.close_all()  # a connection must not cross a fork

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers or min(os.cpu_count() or 1, MOST_WORKERS),
        "worker_class": f"{__package__}.gunicorn_worker.Worker",
        "timeout": 120,
        "graceful_timeout": 8,
        "loglevel": "warning",
        "control_socket_disable": True,
        "on_starting": on_starting,
        "when_ready": when_ready,
        "post_worker_init": lambda worker: housekeeping.start(),
    }

    class Gunicorn(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return ReadWritePools(application, THREADS)

    Gunicorn().run()


def run_waitress(
    application: Any, listener: socket.socket, announce: Callable[[], None], workers: int | None = None
) -> None:
    """One process, with the threads that so many workers would have."""
    server = Connections(ReadWritePools(application, (workers or 2) * THREADS), listener, 2 * WAITING_ROOM)
    # A process started in the background inherits an ignored SIGINT. SIGBREAK is Ctrl+Break on Windows.
    for stop in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
        signal.signal(stop, signal.default_int_handler)
    announce()
    housekeeping.start()
    try:
        while True:
            server.turn()
    except KeyboardInterrupt:
        server.stop_threads()
