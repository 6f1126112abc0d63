"""Reads and writes run in separate pools of threads, so that writers who wait for a lock never hold up a reader.

The web server's own threads only wait here. They open no database connection, so there can be many of them.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from time import monotonic
from typing import Any

from django.conf import settings

from apps.core.outages import is_write

WAITING_ROOM = 64
LONGEST_WAIT = 45
OVERDUE = "hotovnist.overdue"


class ReadWritePools:
    """WSGI middleware. Threads start on first use, so it can be made before the workers fork."""

    def __init__(self, application: Callable[..., Any], threads: int) -> None:
        self._application = application
        self._reads = ThreadPoolExecutor(threads, "read")
        self._writes = ThreadPoolExecutor(threads, "write")
        self._last_write_failed = False

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        writes = is_write(environ["REQUEST_METHOD"])
        if not writes and environ["PATH_INFO"].startswith(settings.STATIC_URL):
            return self._application(environ, start_response)
        (self._writes if writes else self._reads).submit(self._answer, environ, start_response, monotonic()).result()
        return []

    def _answer(self, environ: dict[str, Any], start_response: Any, arrived: float) -> None:
        """The body is sent from here too: a streamed one needs this thread's connection and language."""
        # A long line that is moving is worth the wait. Behind a lock that stays, each would wait a further minute.
        environ[OVERDUE] = self._last_write_failed and monotonic() - arrived > LONGEST_WAIT
        # In a copy, because gunicorn looks the key up again afterwards.
        environ = {name: value for name, value in environ.items() if name != "wsgi.file_wrapper"}
        writers = []
        body = self._application(environ, lambda *head: writers.append(start_response(*head)))
        if is_write(environ["REQUEST_METHOD"]):
            self._last_write_failed = getattr(body, "status_code", None) == 503
        try:
            for piece in body:
                writers[-1](piece)
        finally:
            body.close()
