"""Where a person lands, and the technician's first screen."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.models import Role, Unit

from .. import jobs, servicing, standing
from .sections import sections


def home(request: Request) -> HttpResponse:
    """A technician starts from the day's work of their unit, and everybody else from the overview of theirs."""
    is_technician = request.user.highest_role == Role.TECHNICIAN
    mine = Unit.objects.visible_to(request.user, Role.TECHNICIAN if is_technician else Role.VIEWER)
    tops = mine.exclude(parent__in=mine)[:2]
    if is_technician:
        return redirect("today", tops[0].pk) if len(tops) == 1 else redirect("my_work")
    return redirect(tops[0] if len(tops) == 1 else "units")


@require_safe
def today(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    unit_ids = Branch(unit).names
    context = unit_context(request.user, unit)
    writable = Unit.objects.visible_to(request.user, Role.TECHNICIAN).under(unit.pk).order_by()
    writes_in = set(unit_ids if context["may_log"] else writable.values_list("pk", flat=True))
    open_jobs, due = jobs.open_in(unit_ids, writes_in), servicing.due(unit, unit_ids, writes_in)
    context |= {"jobs": open_jobs, "due": due, "writes_in": writes_in} | sections(request, [open_jobs, due])
    if "page" not in context:
        lines = standing.turnout(unit, len(unit_ids)), standing.check(unit, len(unit_ids), context["may_log"])
        context["lines"] = [each for each in lines if each]
    return render(request, "work/today.html", context)
