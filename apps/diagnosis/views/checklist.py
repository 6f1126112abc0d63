"""The checklist, as a fragment of the record's page or as a page of its own, and its three buttons."""

from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import HttpResponseClientRedirect

from apps.equipment.models import Component
from apps.failures.models import Record
from apps.units.access import Request, fetch
from apps.units.models import Role, User

from .. import evidence, sentences, ticking
from ..checklist import checklist_for


def _record(request: Request, record_id: int, role: Role) -> Record:
    return fetch(Record.objects.select_related("asset__type"), request.user, record_id, role)


def _is_fragment(request: Request) -> bool:
    return "HX-Request" in request.headers


def _to_record(request: Request, record: Record) -> HttpResponse:
    return HttpResponseClientRedirect(record.get_absolute_url()) if _is_fragment(request) else redirect(record)


def _show(request: Request, record: Record) -> HttpResponse:
    checklist = checklist_for(record, request.user)
    context = {
        "record": record,
        "checklist": checklist,
        "evidence": checklist.evidence,
        "rows": [
            (step, sentences.chance_source(step.suspect), sentences.time_source(step.suspect))
            for step in checklist.steps
        ],
        "caveats": sentences.caveats(checklist),
        "added": evidence.ADDED_FAILURES,
        "least_days": evidence.LEAST_DAYS,
        "age_limit": evidence.AGE_FACTOR_LIMIT,
        "is_fragment": _is_fragment(request),
        "may_change": Record.objects.visible_to(request.user, Role.TECHNICIAN).filter(pk=record.pk).exists(),
    }
    return render(request, "diagnosis/checklist.html" if _is_fragment(request) else "diagnosis/page.html", context)


@require_safe
@vary_on_headers("HX-Request")
def checking(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id, Role.VIEWER)
    if record.cause_is_sought:
        return _show(request, record)
    messages.info(request, ticking.why_not_sought(record))
    return _to_record(request, record)


def _mark(
    request: Request, record_id: int, component_id: int, write: Callable[[Record, Component, User], None]
) -> HttpResponse:
    record = _record(request, record_id, Role.TECHNICIAN)
    component = get_object_or_404(record.asset.type.components, pk=component_id)
    try:
        write(record, component, request.user)
    except ValidationError as error:
        messages.error(request, " ".join([_("Nothing was changed."), *error.messages]))
        return _to_record(request, record)
    if write is ticking.found:
        said = _("The cause is recorded: %(name)s. Now finish the work, or say that it awaits parts.")
        messages.success(request, said % {"name": component})
        return _to_record(request, record)
    return _show(request, record) if _is_fragment(request) else redirect("checking", record.pk)


@require_POST
def rule_out(request: Request, record_id: int, component_id: int) -> HttpResponse:
    return _mark(request, record_id, component_id, ticking.rule_out)


@require_POST
def take_back(request: Request, record_id: int, component_id: int) -> HttpResponse:
    return _mark(request, record_id, component_id, ticking.take_back)


@require_POST
def found(request: Request, record_id: int, component_id: int) -> HttpResponse:
    return _mark(request, record_id, component_id, ticking.found)
