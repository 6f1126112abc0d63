from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.core import text
from apps.units.access import Request
from apps.units.models import Unit

from .. import finding

LONGEST = 200
TOPS_SHOWN = 10


@require_safe
def search(request: Request) -> HttpResponse:
    sought = text.tidy(request.GET.get("q", ""))[:LONGEST]
    if not text.tokens(sought):
        return render(request, "search/search.html", {"sought": sought, "is_blank": True})
    mine = Unit.objects.visible_to(request.user)
    context = {
        "sought": sought,
        "groups": finding.find(request.user, sought),
        "tops": list(mine.exclude(parent__in=mine)[:TOPS_SHOWN]),
    }
    return render(request, "search/search.html", context)
