"""The pages on which a requisition is changed."""

from collections.abc import Collection
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.units.access import Request, fetch
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import approvals, contents, receiving, workflow
from ..forms import requisitions as forms
from ..models import Requisition, RequisitionStatus
from ..models.requisitions import ON_ORDER, RECEIVABLE


def edit(request: Request, requisition_id: int) -> HttpResponse:
    form = forms.EditForm(request, _managed(request, requisition_id))
    return _page(
        request, form, [RequisitionStatus.DRAFT], _("Edit the draft"), template="orders/edit.html", button=_("Save")
    )


def remove(request: Request, requisition_id: int) -> HttpResponse:
    found = _managed(request, requisition_id)
    return _page(
        request,
        forms.RemoveForm(request, found),
        [RequisitionStatus.DRAFT],
        _("Delete the draft"),
        done=_("The draft is deleted."),
        then=lambda gone: reverse("requisitions", args=[found.unit_id]),
    )


def submit(request: Request, requisition_id: int) -> HttpResponse:
    return _page(
        request,
        forms.SubmitForm(request, _managed(request, requisition_id)),
        [RequisitionStatus.DRAFT],
        _("Submit for approval"),
        done=_("The requisition is submitted."),
        intro=_("It gets its number and can no longer be edited. The plan then counts its items as on order."),
    )


def approve(request: Request, requisition_id: int) -> HttpResponse:
    found = _decided(request, requisition_id)
    if not approvals.covers_givers(found, request.user):
        raise PermissionDenied
    awaits = found.status == RequisitionStatus.SUBMITTED
    if request.method != "POST" and awaits and approvals.is_barred(found, request.user):
        return redirect(found)  # which says why
    return _page(
        request,
        forms.ApproveForm(request, found),
        [RequisitionStatus.SUBMITTED],
        _("Approve"),
        done=_("The requisition is approved."),
        intro=_("No stock moves until the delivery is booked."),
    )


def reject(request: Request, requisition_id: int) -> HttpResponse:
    form = forms.RejectForm(request, _decided(request, requisition_id))
    return _page(request, form, [RequisitionStatus.SUBMITTED], _("Reject"), done=_("The requisition is rejected."))


def close(request: Request, requisition_id: int) -> HttpResponse:
    return _page(
        request,
        forms.CloseForm(request, _managed(request, requisition_id)),
        ON_ORDER,
        _("Cancel what has not arrived"),
        done=_("These items are no longer on order."),
        template="orders/close.html",
        button=_("Take off order"),
    )


def receive(request: Request, requisition_id: int) -> HttpResponse:
    found = get_object_or_404(Requisition.objects.known_to(request.user), pk=requisition_id)
    allowed: Any = receiving.receivable(found, request.user)
    if not allowed.exists():
        raise PermissionDenied
    expected = allowed.on_order()
    units = list(Unit.objects.filter(pk__in=expected.values("line__kit__unit")))
    if (chosen := request.GET.get("unit", "")) and request.method != "POST":
        if chosen not in [str(unit.pk) for unit in Unit.objects.filter(pk__in=allowed.values("line__kit__unit"))]:
            raise Http404
        expected = expected.filter(line__kit__unit=chosen)
    return _page(
        request,
        forms.ReceiveForm(request, found, expected),
        RECEIVABLE,
        _("Book a delivery"),
        done=_("The delivery is booked into stock."),
        template="orders/receive.html",
        units=units,
        chosen=chosen,
    )


def _managed(request: Request, requisition_id: int) -> Requisition:
    return fetch(Requisition.objects.all(), request.user, requisition_id, Role.OFFICER)


def _decided(request: Request, requisition_id: int) -> Requisition:
    found = fetch(Requisition.objects.all(), request.user, requisition_id)
    if not approvals.may_decide(found, request.user):
        raise PermissionDenied
    return found


def _page(
    request: Request, form: forms.StepForm, states: Collection[str], title: str, done: str = "", **options: Any
) -> HttpResponse:
    """A form that was sent goes on to the workflow whatever the state: it may be a repeat."""
    found = form.requisition
    if request.method != "POST" and found.status not in states:
        messages.warning(request, workflow.wrong_state(found))
        return redirect(found)
    totals = contents.Totals.of(found.items.known_to(request.user))
    whole = Requisition.objects.visible_to(request.user).filter(pk=found.pk).exists()

    def name(requisition: Requisition) -> str:
        return requisition.title if whole else str(requisition)

    def outcome() -> str:
        """Read again, as submitting gives it a number. A deleted draft keeps the name that it had."""
        return f"{name(Requisition.objects.filter(pk=found.pk).first() or found)}. {done or _('Saved.')}"

    usual: dict[str, Any] = {"template": "orders/step.html", "button": title, "about": name(found), "totals": totals}
    return form_page(request, form, title, found.get_absolute_url(), done=outcome, **usual | options)
