"""Waitress's event loop does all the waiting for clients, so a slow one costs a socket and a buffer, never a thread.

What is added to waitress: a deadline that a trickle cannot put off, a limit on a body by its address, and bounds on
connections and buffers that are kept by dropping the most stalled client instead of shutting out the next one.
"""

import socket
import struct
import sys
from contextlib import suppress
from time import monotonic
from typing import Any

import waitress
from django.conf import settings
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import BadRequest

from apps.core import logs

from . import body_limits

PATIENCE = 120.0  # seconds for all the headers, and of silence within a body or an answer
SLOWEST = 250  # bytes that earn a body or an answer one more second
# A browser keeps up to six connections open, and select() on Windows watches at most 512 sockets.
MOST_CONNECTIONS = 480
ROOM = 2**30  # for all the bodies and answers that wait in a process, beside the largest one
IN_MEMORY = 2**20  # of a body or an answer; a larger one waits in a temporary file
_PIECE = 2**16
_NEVER = 2**62
_RESET_ON_CLOSE = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)


class _Request(HTTPRequestParser):
    error: Any
    refused: int | None = None
    _limit: int | None = None

    def received(self, data: bytes) -> int:
        try:
            consumed: int = super().received(data)
        except OSError:
            self._refuse(body_limits.NO_ROOM)
            return len(data)
        if self.body_rcv is None or self.error:
            return consumed
        self._limit = self._limit or body_limits.largest(self.path)
        if max(self.content_length, len(self.body_rcv)) > self._limit:
            self._refuse(body_limits.TOO_LARGE)
        elif self.chunked and len(self.body_rcv.control_line) + len(self.body_rcv.trailer) > _PIECE:
            # Waitress would gather these in memory without end.
            self.error, self.completed = BadRequest("A chunk's size line or the trailer is too long"), True
        else:
            return consumed
        return len(data)

    def _refuse(self, status: int) -> None:
        with suppress(OSError):
            self.close()
        self.body_rcv: Any = None
        self.refused, self.completed, self.expect_continue = status, True, False

    @property
    def size(self) -> int:
        return int(self.body_bytes_received) if self.body_rcv is not None else 0


class _Task(WSGITask):
    def get_environment(self) -> dict[str, Any]:
        return {
            **super().get_environment(),
            "SERVER_ADDR": self.channel.own_address,
            body_limits.REFUSED: self.request.refused,
        }

    def execute(self) -> None:
        # Requests sent ahead of their answers would each leave a buffer or a file behind an unread one.
        with self.channel.requests_lock:  # held until all that came together has been read
            is_followed = len(self.channel.requests) > 1
        if self.request.refused or is_followed:
            self.close_on_finish = True
        super().execute()

    def build_response_header(self) -> bytes:
        if self.close_on_finish:
            self.set_close_on_finish()
        header: bytes = super().build_response_header()
        return header


class _Channel(HTTPChannel):
    parser_class, task_class = _Request, _Task
    will_close: bool
    _answer_size = _file_size = 0
    _is_static = False
    _is_refused = _is_draining = False

    def __init__(self, server: Any, sock: socket.socket, *rest: Any, **options: Any) -> None:
        self.own_address = sock.getsockname()[0]
        self.renew()
        super().__init__(server, sock, *rest, **options)
        self.sendbuf_len = 4 * _PIECE  # so much is read back from a buffer for every attempt to send

    def renew(self) -> None:
        self.deadline = monotonic() + PATIENCE

    def _earn(self, size: int) -> None:
        self.deadline = min(self.deadline + size / SLOWEST, monotonic() + PATIENCE)

    @property
    def waits_for_client(self) -> bool:
        return bool(self.total_outbufs_len or not self.requests)

    @property
    def size(self) -> int:
        """The bytes that are stored for this connection. A sent file is closed, but a buffer stays."""
        bodies = sum(each.size for each in (self.request, *self.requests) if each)
        return bodies + self._answer_size + (self._file_size if self.total_outbufs_len else 0)

    def received(self, data: bytes) -> bool:
        if self._is_refused:
            return False
        had_headers = self.request and self.request.headers_finished
        was_taken: bool = super().received(data)
        if had_headers:
            self._earn(len(data))
        elif self.request and self.request.headers_finished:
            self.renew()
        return was_taken

    def service(self) -> None:
        self._is_refused = bool(self.requests[0].refused)
        self._is_static = getattr(self.requests[0], "path", "").startswith(settings.STATIC_URL)
        self._answer_size = self._file_size = 0
        self.renew()
        super().service()

    def write_soon(self, data: Any) -> int:
        if not self.total_outbufs_len:  # until now the client was waiting for us
            self.renew()
        if isinstance(data, bytes):
            self._answer_size += len(data)
        elif not self._is_static:  # a file made for this client, such as a backup
            self._file_size = len(data)
        size: int = super().write_soon(data)
        return size

    def send(self, data: bytes, do_close: bool = True) -> int:
        sent: int = super().send(data, do_close=do_close)
        self._earn(sent)
        return sent

    def handle_close(self) -> None:
        if self._is_refused and self.will_close and not self._is_draining:
            # Closing on a client that is still sending would reset the connection, and it would never see why.
            self._is_draining, self.will_close = True, False
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                return
        super().handle_close()

    def drop(self, reason: str) -> None:
        if self.request or self.total_outbufs_len:  # an idle connection is closed without a word
            stage = "answer" if self.total_outbufs_len else "body" if self.request.headers_finished else "headers"
            logs.event("connection-dropped", peer=self.addr[0], stage=stage, reason=reason)
            with suppress(OSError):  # or the system would go on offering what it has buffered
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
        if self.request:
            with suppress(OSError):
                self.request.close()
        super().handle_close()


class Connections:
    """The clients of one process. Its owner calls `turn` over and over."""

    def __init__(self, application: Any, listener: socket.socket, threads: int, name: str = "waitress") -> None:
        def whole_requests_only(environ: dict[str, Any], start_response: Any) -> Any:
            return (body_limits.refuse if environ[body_limits.REFUSED] else application)(environ, start_response)

        self._sockets: dict[int, Any] = {}
        self._server = waitress.create_server(
            whole_requests_only,
            map=self._sockets,
            sockets=[listener],
            threads=threads,
            ident=name,
            clear_untrusted_proxy_headers=False,  # `proxies` decides whom to believe
            recv_bytes=_PIECE,
            max_request_header_size=_PIECE,
            inbuf_overflow=IN_MEMORY,
            outbuf_overflow=IN_MEMORY,
            outbuf_high_watermark=_NEVER,  # above it a thread would wait for the client
            connection_limit=MOST_CONNECTIONS + 20,  # reached only if every client is waiting for us
            channel_timeout=_NEVER,
            max_request_body_size=_NEVER,
        )
        self._server.channel_class = _Channel
        self._next_round = 0.0

    @property
    def _channels(self) -> list[_Channel]:
        return list(self._server.active_channels.values())

    def turn(self) -> None:
        """Serve whoever is ready, waiting a moment at most."""
        interval = min(1.0, PATIENCE / 8)
        wasyncore.loop(interval, use_poll=True, map=self._sockets, count=1)
        if len(self._server.active_channels) > MOST_CONNECTIONS and (stalled := self._most_stalled_first()):
            stalled[0].drop("too many connections")
        if monotonic() >= self._next_round:
            self._next_round = monotonic() + interval
            self._drop_overdue()
            self._make_room()

    def _most_stalled_first(self) -> list[_Channel]:
        return sorted((each for each in self._channels if each.waits_for_client), key=lambda each: each.deadline)

    def _drop_overdue(self) -> None:
        for channel in self._channels:
            if channel.total_outbufs_len:
                # The system calls a socket writable only when much of its buffer is free, which hides a slow reader.
                channel.handle_write()
            if not channel.waits_for_client:
                channel.renew()
            elif channel.connected and channel.deadline < monotonic():
                channel.drop("too slow")

    def _make_room(self) -> None:
        sizes = {channel: channel.size for channel in self._channels}
        for channel in self._most_stalled_first():
            if sum(sizes.values()) - max(sizes.values()) <= ROOM:
                break
            if sizes[channel] > IN_MEMORY:
                channel.drop("no room")
                sizes[channel] = 0

    def is_answering(self) -> bool:
        return any(channel.requests or channel.total_outbufs_len for channel in self._channels)

    def wake(self) -> None:
        self._server.pull_trigger()

    def stop_accepting(self) -> None:
        self._server.accepting = False

    def stop_threads(self) -> None:
        self._server.task_dispatcher.shutdown()
