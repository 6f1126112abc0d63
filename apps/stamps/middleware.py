from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from apps.core.outages import is_write

from .sums import read_once


def read_stamps_once(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A request that writes must see its own writes, so it reads them every time."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if is_write(request.method):
            return get_response(request)
        with read_once():
            return get_response(request)

    return middleware
