"""Requests that load a whole country's records take turns, and give their memory back when they end."""

import threading
from collections.abc import Callable
from contextlib import ExitStack

from django.http import HttpRequest, HttpResponse

from . import memory

_turn = threading.RLock()
_request = threading.local()


def begin() -> None:
    """Call it before loading. Outside a request it does nothing."""
    if ending := getattr(_request, "ending", None):
        _request.ending = None
        ending.enter_context(_turn)
        ending.callback(memory.give_back)


def one_at_a_time(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        with ExitStack() as _request.ending:
            try:
                return get_response(request)
            finally:
                _request.ending = None

    return middleware
