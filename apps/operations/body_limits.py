"""How large a request's body may be, and the answer to one that was not taken. Nothing here touches the database."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpResponse
from django.template.defaultfilters import floatformat
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from apps.api.errors import Refusal
from apps.core import logs
from apps.exchange.reading import grid

from . import first_administrator

LARGEST_BACKUP = 4 * 2**30
REFUSED = "hotovnist.refused"
TOO_LARGE, NO_ROOM = 413, 503
_ROOM_FOR_FIELDS = 10_000


def largest(path: str) -> int:
    """In bytes. A body is stored before anyone knows who sent it, so only the pages that take a file allow much."""
    if path == reverse("import"):
        return grid.MAX_BYTES + _ROOM_FOR_FIELDS
    if path.startswith("/setup/") and first_administrator.is_valid(path.split("/")[2]):
        return LARGEST_BACKUP + _ROOM_FOR_FIELDS
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def refuse(environ: dict[str, Any], start_response: Callable[..., Any]) -> list[bytes]:
    """The WSGI application for a request that came without its body. No view may see such a request."""
    request, status = WSGIRequest(environ), environ[REFUSED]
    logs.event("body-refused", path=request.path, status=status, peer=environ["REMOTE_ADDR"])
    with translation.override(translation.get_language_from_request(request)):
        if status == TOO_LARGE:
            limit = floatformat(round(largest(environ["PATH_INFO"]) / 2**20, 1))
            code, text = "too_large", _("Nothing was saved: this address takes at most %(limit)s MB.")
            text %= {"limit": limit}
        else:
            code, text = "unavailable", _("Nothing was saved: the server has no room for temporary files.")
    response: HttpResponse
    if request.path_info.startswith("/api/v1/"):
        response = Refusal(status, code, text).response()
    else:
        response = HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=status)
    response["Content-Length"] = len(response.content)
    start_response(f"{status} {response.reason_phrase}", list(response.items()))
    return [response.content]
