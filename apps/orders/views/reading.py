"""The list of a unit's requisitions, the page of one, and its document."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from apps.documents.paper import respond
from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from .. import approvals, contents, doubts, listings, omissions, receiving, requisition_paper, workflow
from ..models import Requisition, RequisitionStatus
from ..models.requisitions import ON_ORDER, RECEIVABLE


def requisitions(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    context = unit_context(request.user, unit)
    return listings.requisitions(request, unit).respond("orders/requisitions.html", context)


def requisition(request: Request, requisition_id: int) -> HttpResponse:
    user = request.user
    found = get_object_or_404(Requisition.objects.known_to(user), pk=requisition_id)
    whole = Requisition.objects.visible_to(user).filter(pk=found.pk).exists()
    manages, submitted = workflow.may_manage(found, user), found.status == RequisitionStatus.SUBMITTED
    obstacle = approvals.obstacle(found, user) if submitted and whole else ""
    context = {
        "name": found.title if whole else str(found),
        "requisition": found,
        "tone": listings.tone(found),
        "whole": whole,
        "totals": contents.Totals.of(found.items.known_to(user)),
        "steps": contents.steps(found, user) if whole else [],
        "omitted": omissions.of(found) if whole else [],
        "doubts": doubts.about(found, user) if whole else [],
        "repairs": receiving.waiting_repairs(found, user),
        "may_edit": manages and found.status == RequisitionStatus.DRAFT,
        "may_reject": submitted and approvals.may_decide(found, user),
        "may_approve": submitted and whole and not obstacle,
        "awaits": f"{obstacle} {approvals.whom_to_ask(found, user)}" if obstacle else "",
        "may_receive": found.status in RECEIVABLE and receiving.receivable(found, user).on_order().exists(),  # type: ignore[attr-defined]
        "may_close": manages and found.status in ON_ORDER,
    }
    frame = unit_context(user, found.unit if whole else _own_unit(found, request))
    return listings.items(request, found).respond("orders/requisition.html", frame | context)


def _own_unit(requisition: Requisition, request: Request) -> Unit:
    """Returns the unit under which to show another unit's requisition: the first of the person's that it touches."""
    item = contents.readable(requisition.items.known_to(request.user), request.user)[0]
    return (item.line if item.sees_line else item.source).kit.unit


def document(request: Request, requisition_id: int) -> HttpResponse:
    found = fetch(Requisition.objects.all(), request.user, requisition_id)
    return respond(request, partial(requisition_paper.document, found, request.user), found.get_absolute_url())
