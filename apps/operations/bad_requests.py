"""Requests that no view could take are refused here, in words, before a session or a query can trip over them."""

import codecs
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.core.signals import request_started
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.datastructures import MultiValueDict
from django.utils.http import parse_header_parameters
from django.utils.translation import gettext as _

from apps.api.errors import Refusal
from apps.core import formats, text
from apps.units.editing import SENT_BY_SCRIPT

_FORM, _UPLOAD = "application/x-www-form-urlencoded", "multipart/form-data"
_ODD_CHARSET = "hotovnist.odd_charset"
_REFUSED = (RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent, MultiPartParserError, UnreadablePostError)


class Unstorable(MultiPartParserError):
    """A request cannot be stored. This base class stops Django parsing the form again while it reports the error."""


def is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")


def wants_plain_text(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers or SENT_BY_SCRIPT in request.headers


@receiver(request_started)
def _drop_odd_charset(environ: dict[str, Any] | None = None, **signal: Any) -> None:
    """Django reads the query in the body's charset before any middleware runs, and fails on one such as “hex”."""
    if not environ or ";" not in (kind := environ.get("CONTENT_TYPE", "")):
        return
    with suppress(LookupError, ValueError):
        if codecs.lookup(parse_header_parameters(kind)[1].get("charset", "utf-8")).name == "utf-8":
            return
    environ["CONTENT_TYPE"], environ[_ODD_CHARSET] = kind.partition(";")[0], True


def refuse_unfit(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        try:
            _check(request)
        except (*_REFUSED, BadRequest) as error:
            return _refuse(request, error)
        return get_response(request)

    return middleware


def explain(request: HttpRequest, error: Exception) -> HttpResponse | None:
    """Answer a damaged or oversized upload, which is found out only when a view reads it."""
    return _refuse(request, error) if isinstance(error, _REFUSED) else None


def _check(request: HttpRequest) -> None:
    # Another program on this host may have set the cookie, and a refusal would shut the browser out for good.
    request.COOKIES = {name: value for name, value in request.COOKIES.items() if text.is_storable(value)}
    if request.META.get(_ODD_CHARSET) and request.content_type in (_FORM, _UPLOAD) and not is_for_api(request):
        raise BadRequest("a form must be in UTF-8")
    length = str(request.META.get("CONTENT_LENGTH") or 0)
    if not (length.isascii() and length.isdecimal() and len(length) < 20):
        raise BadRequest("the length is not a number")
    _require_storable([request.path, *request.headers.values(), *_texts(request.GET)])
    if is_for_api(request):
        # The body itself is left unread until its sender has shown a token.
        if int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise RequestDataTooBig
    elif request.content_type == _FORM:
        _require_storable(_texts(request.POST))
    elif request.content_type == _UPLOAD:
        _check_when_read(request)


def _check_when_read(request: Any) -> None:
    """A view may refuse an upload for its sender or its size, and then none of it should reach the disk."""
    parse = request.parse_file_upload

    def parse_and_check(*arguments: Any) -> Any:
        try:
            fields, files = parse(*arguments)
        except (LookupError, ValueError) as error:  # a part's header names an encoding that is none
            raise MultiPartParserError("a part has a broken header") from error
        # Django has already taken unprintable characters out of the files' names.
        _require_storable([*_texts(fields), *files])
        return fields, files

    request.parse_file_upload = parse_and_check


def _texts(fields: MultiValueDict[str, Any]) -> list[str]:
    return [each for name, values in fields.lists() for each in (name, *values)]


def _require_storable(texts: Iterable[Any]) -> None:
    if not all(text.is_storable(str(each)) for each in texts):
        raise Unstorable


def too_large(limit_bytes: int) -> Refusal:
    limit = formats.number(limit_bytes / 2**20, 1 if limit_bytes % 2**20 else 0)
    return Refusal(413, "too_large", _("The request is larger than %(limit)s MB.") % {"limit": limit})


def _refusal(error: Exception) -> Refusal:
    match error:
        case RequestDataTooBig():
            return too_large(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
        case TooManyFieldsSent():
            said = _("The request has more than %(limit)s fields.") % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FIELDS}
        case TooManyFilesSent():
            said = _("The request has more than %(limit)s files.") % {"limit": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
        case Unstorable():
            said = _("The request has a character that is not text, such as NUL.")
        case _:
            said = _("The request arrived damaged or incomplete, or is not in UTF-8.")
    return Refusal(400, "unreadable", said)


def answer(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """Returns the refusal for the API, as plain text or as a page, to suit the asker. The caller sets the language."""
    if is_for_api(request):
        return refusal.response()
    if wants_plain_text(request):
        return HttpResponse(refusal.error.message, "text/plain; charset=utf-8", refusal.status)
    page = render_to_string("operations/refused.html", {"cause": refusal.error.message})
    return HttpResponse(page, status=refusal.status)


def _refuse(request: HttpRequest, error: Exception) -> HttpResponse:
    with translation.override(translation.get_language_from_request(request)):
        return answer(request, _refusal(error))
