"""Requests that load a whole country's records take turns, and give their memory back when they end."""

import ctypes
import gc
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

from django.http import HttpRequest, HttpResponse

_turn = threading.RLock()
_request = threading.local()


def begin() -> None:
    """Call it before loading. Outside a request it does nothing."""
    if ending := getattr(_request, "ending", None):
        _request.ending = None
        ending.enter_context(_turn)
        ending.callback(_give_back)


def _give_back() -> None:
    gc.collect()
    # glibc keeps freed memory unless told; other C libraries have no such call.
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def one_at_a_time(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        with ExitStack() as _request.ending:
            try:
                return get_response(request)
            finally:
                _request.ending = None

    return middleware
