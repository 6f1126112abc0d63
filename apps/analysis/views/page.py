"""What every analysis page does before it answers."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse

from apps.equipment.models import EquipmentType
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from ..engine import Analysis, Scope
from ..forms.question import Question

Context = dict[str, Any]
View = Callable[..., HttpResponseBase]


def analysis_page(template: str, orders: bool = False) -> Callable[[Callable[..., Context | HttpResponseBase]], View]:
    """Turns `answer(request, analysis, …)` into a view of the unit in the URL.

    A page that leads to `orders` analyses the forecast's history, whatever period is being browsed.
    """

    def decorate(answer: Callable[..., Context | HttpResponseBase]) -> View:
        @wraps(answer)
        def view(request: Request, unit_id: int, **arguments: Any) -> HttpResponseBase:
            unit = fetch(Unit.objects.all(), request.user, unit_id)
            question = Question(Scope(unit), request.GET)
            context = unit_context(request.user, unit) | {"question": question, "keep": question.query}
            if not question.is_valid():
                return render(request, "analysis/page.html", context)
            analysis = question.analysis_of_history() if orders else question.analysis()
            answered = answer(request, analysis, **arguments)
            if isinstance(answered, HttpResponseBase):
                return answered
            in_force = analysis.scope.tree.emergencies_on(unit.pk, analysis.period.last)
            return render(request, template, context | {"analysis": analysis, "emergencies": in_force} | answered)

        return view

    return decorate


def chosen_type(request: Request, analysis: Analysis) -> EquipmentType | None:
    """Returns the equipment type that `?type=` names, or None if there is no such filter."""
    if not (given := request.GET.get("type")):
        return None
    if not re.fullmatch(r"[0-9]{1,15}", given):
        raise Http404
    return analysis.scope.types.get(int(given)) or fetch(EquipmentType.objects.all(), request.user, int(given))


def log_url(analysis: Analysis, unit_id: int | None = None, **filters: Any) -> str:
    """The records behind a figure."""
    given = {"from": analysis.period.first, "to": analysis.period.last} | filters
    query = urlencode({name: value for name, value in given.items() if value})
    return f"{reverse('records', args=[unit_id or analysis.unit.pk])}?{query}"
