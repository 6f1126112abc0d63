"""The names and addresses by which people may reach this server."""

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

_EVERYWHERE = ("", "0.0.0.0", "::")


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _machine() -> str:
    """Windows allows a name in Cyrillic, which a browser sends in Punycode."""
    name = socket.gethostname().lower()
    with suppress(UnicodeError):
        return name.encode("idna").decode()
    return name


def name_to_print(host: str) -> str:
    return _machine() if host in _EVERYWHERE else _in_url(host)


def names_for(host: str) -> list[str]:
    """What to allow, beyond the settings, when listening on `host`."""
    if is_loopback(host):
        return [_in_url(host)]
    machine = _machine()
    short = machine.partition(".")[0]
    names = [_in_url(host), machine, short, f"{short}.local"]
    return [name for name in names if name]


def allowing_own_address(application: Callable[..., Any]) -> Callable[..., Any]:
    """The address that a connection came to is this machine's own, even if it was assigned after the start."""

    def wrapped(environ: dict[str, Any], start_response: Any) -> Any:
        if own := environ.get("SERVER_ADDR"):
            address = _in_url(own.removeprefix("::ffff:"))
            if address not in settings.ALLOWED_HOSTS:
                settings.ALLOWED_HOSTS.append(address)
        return application(environ, start_response)

    return wrapped


def explain_unknown_host(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware: say what to do, in place of Django's bare “Bad Request”."""

    def middleware(request: HttpRequest) -> HttpResponse:
        try:
            request.get_host()
        except DisallowedHost:
            with translation.override(translation.get_language_from_request(request)):
                text = _(
                    "This server does not know the name in the address. "
                    "Ask its administrator to add that name to HOTOVNIST_HOSTS and restart it."
                )
            return HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=400)
        return get_response(request)

    return middleware
