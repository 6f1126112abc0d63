"""Gunicorn starts and watches the processes, and each serves through `connections`.

Gunicorn's own threaded worker gives a thread to a client for as long as it takes to send or to read.
"""

import os
import resource
from contextlib import suppress
from time import monotonic
from types import FrameType

from gunicorn.workers import base

from .connections import MOST_CONNECTIONS, Connections
from .thread_pools import WAITING_ROOM


class Worker(base.Worker):
    _server: Connections | None = None

    def run(self) -> None:
        _allow_open_files(4 * MOST_CONNECTIONS)  # a connection may have a file for each direction
        self._server = server = Connections(self.wsgi, self.sockets[0].sock, WAITING_ROOM, "gunicorn+waitress")
        while self.alive and self.ppid == os.getppid():
            self.notify()
            server.turn()
        server.stop_accepting()
        last = monotonic() + self.cfg.graceful_timeout - 1
        while server.is_answering() and monotonic() < last:
            self.notify()
            server.turn()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        super().handle_exit(sig, frame)
        if self._server:
            self._server.wake()


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
