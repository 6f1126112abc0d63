"""What people get while the database cannot serve. Nothing here may touch it, or the session."""

import sys
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.messages.storage.cookie import CookieStorage
from django.core.exceptions import SuspiciousOperation
from django.db import connection
from django.http import HttpRequest, HttpResponse, UnreadablePostError
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.views import defaults

from apps.api import errors as api_errors
from apps.core import outages
from apps.units.accounts.interrupted_forms import SECRET_FIELDS

from . import bad_requests
from .thread_pools import OVERDUE

ATTEMPTS = 3
_FORM = "application/x-www-form-urlencoded"

Handler = Callable[[HttpRequest], HttpResponse]


def watch_writes(get_response: Handler) -> Handler:
    """The innermost middleware. A deadlock's victim that has stored nothing is simply run again."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not outages.is_write(request.method):
            return get_response(request)
        if request.META.get(OVERDUE):
            raise outages.Overdue("earlier writes are still waiting")
        for _attempt in range(ATTEMPTS):
            request.writes = writes = outages.Writes()  # type: ignore[attr-defined]
            with connection.execute_wrapper(writes):
                response = get_response(request)
            outage = getattr(response, "outage", None)
            if not outage or outage.cause != outages.Cause.DEADLOCK or outage.may_be_saved or _is_upload(request):
                break
        return response

    return middleware


def server_error(request: HttpRequest) -> HttpResponse:
    """Serves as handler500, and so also hears of failures in middleware, such as loading the session."""
    return _explain(request, sys.exception()) or defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django takes any failure to save a session for the visitor's fault."""
    explained = _explain(request, exception) or bad_requests.explain(request, exception)
    return explained or defaults.bad_request(request, exception)


def _explain(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    if not (outage := outages.behind(request, error)):
        return None
    with translation.override(translation.get_language_from_request(request)):
        if bad_requests.is_for_api(request):
            return api_errors.unavailable(request, outage)
        if bad_requests.wants_plain_text(request):
            response = HttpResponse(str(outage), content_type="text/plain; charset=utf-8")
        else:
            response = _page(request, outage)
    outage.mark(request, response)
    return response


def _page(request: HttpRequest, outage: outages.Outage) -> HttpResponse:
    signs_out = outage.is_write and request.path == reverse("sign_out")
    context: dict[str, Any] = {"outage": outage, "signs_out": signs_out, "is_upload": _is_upload(request)}
    if not outage.is_write:
        # A save may have gone through just before the page that it leads to failed.
        context["news"] = list(CookieStorage(request))
    elif fields := _typed(request):
        context |= {"fields": fields, "is_repeatable": any(name == "request_key" for name, _value in fields)}
    response = HttpResponse(render_to_string("operations/unavailable.html", context))
    if signs_out:  # the next person at this PC must not find it signed in
        response.delete_cookie(settings.SESSION_COOKIE_NAME, samesite="Lax")
    return response


def _is_upload(request: HttpRequest) -> bool:
    return request.content_type == "multipart/form-data"


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """Returns what was typed, unless the form holds a secret.

    The CSRF token is the one that came, so a forged form stays forged.
    """
    if request.content_type != _FORM or hasattr(request, "sensitive_post_parameters"):
        return []
    try:
        fields = [(name, value) for name, values in request.POST.lists() for value in values]
    except (SuspiciousOperation, UnreadablePostError):
        return []
    return [] if SECRET_FIELDS.intersection(request.POST) else fields
