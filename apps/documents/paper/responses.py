"""A document in the format and language that the address asks for."""

import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext as _

from apps.core import formats, workbooks

from . import html, xlsx
from .model import Document, printable

FORMATS = ("html", "xlsx", "docx")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|\s]+')


class Refusal(Exception):
    """Why the document cannot be made, in words for the person who asked."""


def respond(request: HttpRequest, build: Callable[[], Document], back: str) -> HttpResponse:
    """Answers `?format=html|xlsx|docx&language=uk|en`. `build` runs in that language, and may raise Refusal."""
    try:
        form = _chosen(request, "format", FORMATS, "html")
        language = _chosen(
            request, "language", tuple(dict(settings.LANGUAGES)), "uk" if formats.is_ukrainian() else "en"
        )
        with translation.override(language):
            document = build()
            if form != "html":
                return _download(document, form, language)
            sheet = html.render(document, language)
    except Refusal as refusal:
        return render(request, "documents/refused.html", {"cause": str(refusal), "back": back}, status=400)
    context = {"document": document, "sheet": sheet, "language": language, "back": back}
    return render(request, "documents/print.html", context | {"languages": settings.LANGUAGES})


def _chosen(request: HttpRequest, name: str, choices: tuple[str, ...], default: str) -> str:
    given = request.GET.get(name) or default
    if given not in choices:
        raise Refusal(_("“%(name)s” must be one of: %(choices)s.") % {"name": name, "choices": ", ".join(choices)})
    return given


def _download(document: Document, form: str, language: str) -> HttpResponse:
    name = _NOT_IN_FILE_NAMES.sub(" ", printable(document.file_name))[:120].strip()
    if form == "xlsx":
        return workbooks.attachment(xlsx.render(document), f"{name}.xlsx", workbooks.CONTENT_TYPE)
    from . import word  # its library is slow to load, and few requests need it

    return workbooks.attachment(word.render(document, language), f"{name}.docx", word.CONTENT_TYPE)
