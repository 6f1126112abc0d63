"""A form sent after its session ended. It travels through the sign-in page, and is stored nowhere on the way."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.utils.http import escape_leading_slashes

from ..models import User
from . import sessions

LIFETIME = timedelta(days=1)
_SALT = "interrupted-form"
# A form with one of these is typed again, so that no secret is written into a page.
SECRET_FIELDS = {"password", "password1", "password2", "current", "offer"}


class Typed(NamedTuple):
    person: str
    address: str
    fields: list[tuple[str, str]]


def _pack(request: HttpRequest, view: Callable[..., Any]) -> str | None:
    """Signs what was typed, but only from a form that has passed the CSRF check and has no file or secret in it."""
    is_form = request.method == "POST" and request.content_type == "application/x-www-form-urlencoded"
    if not is_form or getattr(view, "csrf_exempt", False) or not (activity := sessions.last_activity(request)):
        return None
    fields = [(name, each) for name, values in request.POST.lists() for each in values if name != "csrfmiddlewaretoken"]
    if not fields or SECRET_FIELDS.intersection(request.POST):
        return None
    typed = Typed(activity.person, escape_leading_slashes(request.get_full_path()), fields)
    return signing.dumps(typed, salt=_SALT, compress=True)


def unpack(packed: str, user: User) -> Typed | None:
    """Returns what was typed only to the same person: on a shared computer, somebody else may sign in next."""
    try:
        typed = Typed(*signing.loads(packed, salt=_SALT, max_age=LIFETIME))
    except signing.BadSignature:
        return None
    return typed if typed.person == str(user.pk) else None


def _notice_in_place(request: HttpRequest) -> HttpResponse:
    """htmx would follow a redirect and put the whole sign-in page inside the one that is open."""
    try:
        page = urlsplit(request.headers.get("HX-Current-URL", ""))._replace(scheme="", netloc="").geturl()
    except ValueError:
        page = ""
    response = render(request, "units/signed_out.html", {"page": page})
    response["HX-Retarget"], response["HX-Reswap"] = "#signed-out", "innerHTML show:window:top"
    return response


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    def process_view(self, request: HttpRequest, view_func: Any, *arguments: Any, **options: Any) -> Any:
        # Django would look the person up first, and /healthz must answer when the database does not.
        if not getattr(view_func, "login_required", True):
            return None
        return super().process_view(request, view_func, *arguments, **options)

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if "HX-Request" in request.headers:
            return _notice_in_place(request)
        if not (typed := _pack(request, view_func)):
            return super().handle_no_permission(request, view_func)
        response = render(request, "units/sign_in.html", {"form": AuthenticationForm(), "typed": typed}, status=403)
        add_never_cache_headers(response)
        return response
