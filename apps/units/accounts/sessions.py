"""Sessions that end after a pause in work, and after a fixed time whatever the work.

The time of the last request is in a signed cookie, not in the database: on SQLite a page that wrote it down would wait
for every import. Without that cookie the pause counts from the sign-in, so dropping it only shortens a session.
"""

import time
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.contrib.sessions.backends import db
from django.contrib.sessions.middleware import SessionMiddleware
from django.contrib.sessions.models import Session
from django.core import signing
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

_STARTED = "started"
_SALT = "last-activity"
_REFRESH_SECONDS = 30
# The cookie outlives its session, to tell whose form it was that came too late.
_COOKIE_GRACE_SECONDS = 30 * 24 * 3600


class Activity(NamedTuple):
    person: str
    started: float
    seen: float


def now() -> float:
    return time.time()


def cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_seen"


def last_activity(request: HttpRequest) -> Activity | None:
    try:
        return Activity(*signing.loads(request.COOKIES.get(cookie_name(), ""), salt=_SALT))
    except signing.BadSignature:
        return None


class SessionStore(db.SessionStore):
    activity: Activity | None = None
    signed_out = False

    def load(self) -> dict[str, Any]:
        data = super().load()
        if SESSION_KEY in data and self._has_ended(data):
            self._session_key = None  # as Django does with an expired row, which is left for the daily clearing
            return {}
        return data

    def last_seen(self, data: dict[str, Any]) -> float | None:
        is_ours = self.activity and self.activity[:2] == (data[SESSION_KEY], data.get(_STARTED))
        return self.activity.seen if self.activity and is_ours else None

    def _has_ended(self, data: dict[str, Any]) -> bool:
        started = data.get(_STARTED, 0)
        idle = now() - (self.last_seen(data) or started)
        return now() - started > settings.SESSION_COOKIE_AGE or idle > settings.SESSION_IDLE_SECONDS


def _is_work(request: HttpRequest) -> bool:
    """A view sets `in_background` on what a page asks for by itself."""
    return not getattr(request, "in_background", False)


class ExpiringSessionMiddleware(SessionMiddleware):
    def process_request(self, request: Any) -> None:
        super().process_request(request)
        request.session.activity = last_activity(request)

    def process_response(self, request: Any, response: HttpResponse) -> HttpResponse:
        session = request.session
        # Only what was loaded already: /healthz and error pages must not need the database.
        data = getattr(session, "_session_cache", {})
        if session.signed_out:
            response.delete_cookie(cookie_name(), samesite="Lax")
        elif SESSION_KEY in data and _is_work(request) and now() - (session.last_seen(data) or 0) > _REFRESH_SECONDS:
            response.set_cookie(
                cookie_name(),
                signing.dumps(Activity(data[SESSION_KEY], data[_STARTED], now()), salt=_SALT),
                max_age=settings.SESSION_COOKIE_AGE + _COOKIE_GRACE_SECONDS,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return super().process_response(request, response)


@receiver(user_logged_in)
def _start(request: HttpRequest, **signal: Any) -> None:
    request.session[_STARTED] = now()


@receiver(user_logged_out)
def _forget(request: Any, **signal: Any) -> None:
    request.session.signed_out = True


def end_all(person_id: int, but: str | None = None) -> None:
    for session in Session.objects.iterator():
        if session.session_key != but and session.get_decoded().get(SESSION_KEY) == str(person_id):
            session.delete()
