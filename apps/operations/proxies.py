"""What a reverse proxy says of a request is believed only when it comes from an address in HOTOVNIST_PROXIES."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

_SCHEME, _HOST, _CLIENTS = "HTTP_X_FORWARDED_PROTO", "HTTP_X_FORWARDED_HOST", "HTTP_X_FORWARDED_FOR"


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    # Some proxies add the client's port.
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _is_proxy(text: str) -> bool:
    address = _parse(text) if settings.TRUSTED_PROXIES else None
    return address is not None and any(address in network for network in settings.TRUSTED_PROXIES)


def _client(peer: str, forwarded: str) -> str:
    """Each proxy appends whom it heard from, so whatever stands left of the first stranger may be made up."""
    for hop in reversed(forwarded.split(",")):
        if (address := _parse(hop)) is None:
            break
        if not _is_proxy(peer := str(address)):
            break
    return peer


def _misconfigured(request: HttpRequest, peer: str, is_trusted: bool) -> HttpResponse:
    with translation.override(translation.get_language_from_request(request)):
        if is_trusted:
            text = _("Open %(url)s. If you did, ask the administrator to make the proxy send X-Forwarded-Proto.")
        else:
            text = _(
                "This request came through a proxy at %(peer)s, which the server does not know. "
                "Ask its administrator to add that address to HOTOVNIST_PROXIES and restart it."
            )
    text %= {"peer": peer, "url": settings.PUBLIC_URL}
    return HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=400)


def believe_only_proxies(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        meta = request.META
        peer = meta.get("REMOTE_ADDR", "")
        said = {name: meta.pop(name) for name in (_SCHEME, _HOST, _CLIENTS) if name in meta}
        if is_trusted := _is_proxy(peer):
            meta["REMOTE_ADDR"] = _client(peer, said.pop(_CLIENTS, ""))
            meta.update({name: value.rpartition(",")[2].strip().lower() for name, value in said.items()})
        if settings.SECURE_SSL_REDIRECT and not request.is_secure() and request.path != "/healthz":
            # Sending these to HTTPS would bring them back here, for ever.
            would_loop = _SCHEME not in said if is_trusted else said.get(_SCHEME) == "https"
            if would_loop:
                return _misconfigured(request, peer, is_trusted)
        return get_response(request)

    return middleware
