"""A reference for every request, and a line in the log for the slow ones, or for all."""

import secrets
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.functional import empty

from apps.core import logs


def _username(request: HttpRequest) -> str | None:
    """Returns the username only if the request has looked the person up already: logging must not need the database."""
    user = getattr(request, "user", None)
    return None if getattr(user, "_wrapped", None) is empty else getattr(user, "username", None) or None


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: Any) -> HttpResponse:
        request.asker = logs.Asker(secrets.token_hex(4), request.META.get("REMOTE_ADDR") or "-")
        outer, started = logs.asker.set(request.asker), time.perf_counter()
        try:
            response = get_response(request)
            ms = round(1000 * (time.perf_counter() - started))
            is_slow = ms >= settings.SLOW_REQUEST_MS
            if is_slow or (settings.LOG_EVERY_REQUEST and request.path != "/healthz"):
                # Without the query, which holds what people searched for.
                facts = {"method": request.method, "path": request.path, "status": response.status_code, "ms": ms}
                logs.event("slow-request" if is_slow else "request", **facts, user=_username(request))
        finally:
            logs.asker.reset(outer)
        response["X-Request-ID"] = request.asker.reference
        return response

    return middleware
