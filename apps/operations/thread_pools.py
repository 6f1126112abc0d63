"""Reads and writes run in separate pools of threads, so that writers who wait for a lock never hold up a reader.

The web server's own threads only wait here. They open no database connection, so there can be many of them.
No thread waits for a client: `connections` hands over whole requests, and takes an answer as fast as it is made.
"""

import io
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from queue import LifoQueue
from time import monotonic
from typing import Any, BinaryIO

from django.conf import settings

from apps.core.outages import is_write

WAITING_ROOM = 64
LONGEST_WAIT = 45
OVERDUE = "hotovnist.overdue"


class _Pool:
    """The thread that finished last works next, since each keeps the memory of the largest page that it has served."""

    def __init__(self, threads: int, name: str) -> None:
        self._free: LifoQueue[ThreadPoolExecutor] = LifoQueue()
        for number in range(threads):
            self._free.put(ThreadPoolExecutor(1, f"{name}-{number}"))

    def run(self, work: Callable[..., Iterable[bytes]], *arguments: Any) -> Iterable[bytes]:
        thread = self._free.get()
        try:
            return thread.submit(work, *arguments).result()
        finally:
            self._free.put(thread)


class ReadWritePools:
    """WSGI middleware. Threads start on first use, so it can be made before the workers fork."""

    def __init__(self, application: Callable[..., Any], threads: int) -> None:
        self._application = application
        self._reads = _Pool(threads, "read")
        self._writes = _Pool(threads, "write")
        self._last_write_failed = False

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        writes = is_write(environ["REQUEST_METHOD"])
        if not writes and environ["PATH_INFO"].startswith(settings.STATIC_URL):
            return self._send(environ, start_response)
        pool = self._writes if writes else self._reads
        return pool.run(self._answer, environ, start_response, monotonic())

    def _answer(self, environ: dict[str, Any], start_response: Any, arrived: float) -> Iterable[bytes]:
        # A long line that is moving is worth the wait. Behind a lock that stays, each would wait a further minute.
        environ[OVERDUE] = self._last_write_failed and monotonic() - arrived > LONGEST_WAIT
        return self._send(environ, start_response)

    def _send(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        """The body is made and closed here: a streamed one needs this thread's connection and language."""
        file_wrapper = environ.pop("wsgi.file_wrapper", None)
        writers = []
        body = self._application(environ, lambda *head: writers.append(start_response(*head)))
        if is_write(environ["REQUEST_METHOD"]):
            self._last_write_failed = getattr(body, "status_code", None) == 503
        try:
            if environ["REQUEST_METHOD"] == "HEAD":
                return []
            if not (file := _file_on_disk(body)):
                for piece in body:
                    writers[-1](piece)
                return []
            start, kept = file.tell(), os.fdopen(os.dup(file.fileno()), "rb", buffering=0)
        finally:
            body.close()
        # The server sends from a handle of its own, so that a large file is not copied.
        kept.seek(start)
        return file_wrapper(kept)


def _file_on_disk(response: object) -> BinaryIO | None:
    file = getattr(response, "file_to_stream", None)
    return file if isinstance(file, io.BufferedReader | io.BufferedRandom) else None
