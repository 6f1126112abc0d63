"""Finding one's unit."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from ..access import Request
from ..models import Unit
from ..tree import Tree


def home(request: Request) -> HttpResponse:
    tops = Tree(Unit.objects.visible_to(request.user)).tops
    return redirect(tops[0] if len(tops) == 1 else "units")


def units(request: Request) -> HttpResponse:
    return render(request, "units/tree.html", {"rows": list(Tree(Unit.objects.visible_to(request.user)).walk())})
