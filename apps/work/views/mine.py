"""“My work”, and its count for the header."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from apps.units.access import Request

from .. import piles, reach
from ..patience import GaveUp, Impatient
from .sections import sections


@require_safe
def my_work(request: Request) -> HttpResponse:
    mine = reach.of(request.user)
    waiting = piles.waiting_for(request.user, mine)
    context = {"work_count": sum(pile.count for pile in waiting), "reach": mine}
    return render(request, "work/mine.html", context | sections(request, waiting))


@require_safe
@never_cache
def count(request: Request) -> HttpResponse:
    # The page asks for this by itself, so it is no sign that somebody is at the screen.
    request.in_background = True  # type: ignore[attr-defined]
    try:
        with Impatient().followed():
            waiting = piles.waiting_for(request.user, reach.of(request.user))
    except GaveUp:
        return JsonResponse({"count": None})
    return JsonResponse({"count": sum(pile.count for pile in waiting)})
