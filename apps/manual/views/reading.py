"""The manual holds nobody's data, and is needed most by someone who cannot sign in, so it is open to all."""

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.manual import rendering
from apps.manual.contents import PARTS, matching, page_names, source


def _titled(names: list[str], language: str) -> list[tuple[str, str]]:
    return [(name, rendering.headings(source(name, language))[0].text) for name in names]


@login_not_required
@require_safe
def contents(request: HttpRequest) -> HttpResponse:
    parts = [(title, _titled(matching(patterns), request.LANGUAGE_CODE)) for title, patterns in PARTS.items()]
    return render(request, "manual/contents.html", {"parts": parts})


@login_not_required
@require_safe
def page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in page_names():
        raise Http404
    neighbours = next(names for names in map(matching, PARTS.values()) if name in names)
    language = request.LANGUAGE_CODE
    context = {"name": name, "text": rendering.page(name, language), "neighbours": _titled(neighbours, language)}
    return render(request, "manual/page.html", context)


@login_not_required
@require_safe
def attachment(request: HttpRequest, name: str) -> FileResponse:
    if name not in rendering.attachments():
        raise Http404
    return FileResponse(rendering.attachments()[name].open("rb"), headers={"Cache-Control": "private, max-age=3600"})
