"""How large a request's body may be, and the answer to one that was not taken. Nothing here touches the database."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from apps.api.errors import Refusal
from apps.core import logs
from apps.exchange.reading import grid

from . import bad_requests, first_administrator

LARGEST_BACKUP = 4 * 2**30
REFUSED = "hotovnist.refused"
TOO_LARGE, NO_ROOM = 413, 503
_ROOM_FOR_FIELDS = 10_000


def largest(path: str) -> int:
    """Returns the most bytes that a request to this path may carry.

    A body is stored before anyone knows who sent it, so only the pages that take a file allow much.
    """
    file = _largest_file(path)
    return file + _ROOM_FOR_FIELDS if file else settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _largest_file(path: str) -> int | None:
    if path == reverse("import"):
        return grid.MAX_BYTES
    if path.startswith("/setup/") and first_administrator.is_valid(path.split("/")[2]):
        return LARGEST_BACKUP
    return None


def refuse(environ: dict[str, Any], start_response: Callable[..., Any]) -> list[bytes]:
    """The WSGI application for a request that came without its body. No view may see such a request."""
    request, status = WSGIRequest(environ), environ[REFUSED]
    logs.event("body-refused", path=request.path, status=status, peer=environ["REMOTE_ADDR"])
    with translation.override(translation.get_language_from_request(request)):
        if status == TOO_LARGE:
            refusal = bad_requests.too_large(_largest_file(request.path_info) or settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
        else:
            said = _("Nothing was saved: the server has no room for temporary files.")
            refusal = Refusal(status, "unavailable", said)
        response = bad_requests.answer(request, refusal)
    response["Content-Length"] = len(response.content)
    start_response(f"{status} {response.reason_phrase}", list(response.items()))
    return [response.content]
