"""Getting the part that a repair waits for."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.paging import page_of
from apps.equipment.models import Asset
from apps.failures import needs
from apps.failures.models import Record
from apps.orders.models import Requisition
from apps.units.access import Request, fetch, rights, unit_context
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import filling, progress, stores
from ..forms import requests as forms
from ..models import PartRequest, RequestStatus

STORES_SHOWN = 4
STORES_LISTED = 50


def _record(request: Request, record_id: int, role: Role) -> Record:
    """Parts go to the unit that holds the asset now, so it takes the role there."""
    record = fetch(Record.objects.select_related("asset__type", "asset__unit"), request.user, record_id, role)
    if role > Role.VIEWER:
        fetch(Asset.objects.all(), request.user, record.asset_id, role)
    return record


def _request(request: Request, request_id: int, role: Role) -> PartRequest:
    related = "part", "record__asset__type", "record__asset__unit", "item__line", "item__requisition"
    return fetch(PartRequest.objects.with_progress().select_related(*related), request.user, request_id, role)


def _about(record: Record) -> str:
    return f"{record} · {record.asset.type}"


def of_unit(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    live = PartRequest.objects.live_in(Unit.objects.under(unit.pk)).select_related("part", "record__asset__unit")
    page = page_of(request, live)
    context = {"page": page, "rows": [(each, progress.of(each)) for each in page]}
    return render(request, "part_requests/list.html", unit_context(request.user, unit) | context)


def get_part(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id, Role.TECHNICIAN if request.method == "POST" else Role.VIEWER)
    title, back = _("Get the part"), record.get_absolute_url()
    context: dict[str, Any] = {"record": record, "about": _about(record), "button": _("Ask for the part")}
    if request.method != "POST" and (
        record.voided or not record.is_open or not rights(request.user, record.asset.unit_id)["may_log"]
    ):
        return render(request, "part_requests/not_asking.html", context | {"title": title, "back": back})
    form = forms.AskForm(request, record)

    def done() -> str:
        return _("The part is asked for.") if form.request else _("Your own kit has this part, so nobody was asked.")

    return form_page(request, form, title, back, lambda made: made, done, "part_requests/ask.html", **context)


def take(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id, Role.TECHNICIAN)
    if request.method != "POST":
        return get_part(request, record_id)
    if (form := forms.TakeForm(request, record)).submit() is None:
        return _refused(request, form, reverse("repair_part", args=[record.pk]))
    messages.success(request, _("Taken from the kit."))
    return redirect(record)


def show(request: Request, request_id: int) -> HttpResponse:
    asked, user = _request(request, request_id, Role.VIEWER), request.user
    asset = asked.record.asset
    context: dict[str, Any] = rights(user, asset.unit_id)
    context |= {"asked": asked, "progress": progress.of(asked), "about": _about(asked.record)}
    if asked.is_live and not asked.is_shelved:
        context["shelf"] = needs.shelves(asset, [asked.part_id]).get(asked.part_id)
    if asked.is_live and asked.is_coming and not asked.is_shelved:
        context["coming"] = asked.arriving
    if asked.is_receivable and context["may_log"]:
        context["receiving"] = forms.ReceiveForm(request, asked)
    if asked.is_unfilled and context["may_manage"]:
        offers = stores.offers(asked, user)
        if asked.item and Requisition.objects.visible_to(user).filter(pk=asked.item.requisition_id).exists():
            context["last_step"] = asked.item.requisition.steps.last()
        context |= {
            "fills": True,
            "offers": offers[:STORES_SHOWN],
            "farther": offers[STORES_SHOWN:STORES_LISTED],
            "on_order": stores.on_order(asked),
            "may_leave": filling.may_leave(asked, user),
        }
    return render(request, "part_requests/request.html", context)


def _refused(request: Request, form: Any, page: str) -> HttpResponse:
    """A button has nothing typed to keep, and its page shows how things stand now."""
    for cause in dict.fromkeys(cause for causes in form.errors.values() for cause in causes):
        messages.error(request, cause)
    return redirect(page)


def _pressed(request: Request, request_id: int, form_class: Callable[..., Any], done: str) -> HttpResponse:
    asked = _request(request, request_id, Role.OFFICER)
    if request.method != "POST":
        return show(request, request_id)
    if (form := form_class(request, asked)).submit() is None:
        return _refused(request, form, asked.get_absolute_url())
    messages.success(request, done)
    return redirect(asked)


def send(request: Request, request_id: int) -> HttpResponse:
    return _pressed(request, request_id, forms.SendForm, _("The transfer is on a requisition."))


def order(request: Request, request_id: int) -> HttpResponse:
    return _pressed(request, request_id, forms.OrderForm, _("The purchase is on a requisition."))


def wait_for(request: Request, request_id: int) -> HttpResponse:
    return _pressed(request, request_id, forms.AwaitForm, _("Saved."))


def _step(
    request: Request, asked: PartRequest, form_class: Callable[..., Any], title: str, **context: Any
) -> HttpResponse:
    if request.method != "POST" and not asked.is_live:
        return redirect(asked)
    form, template = form_class(request, asked), "part_requests/step.html"
    context |= {"about": str(asked), "button": title, "template": template}
    return form_page(request, form, title, asked.get_absolute_url(), **context)


def leave_to_above(request: Request, request_id: int) -> HttpResponse:
    intro = _("The request leaves your work, and stays with the officers above you.")
    asked = _request(request, request_id, Role.OFFICER)
    return _step(request, asked, forms.PassForm, _("Leave it to the level above"), intro=intro)


def decline(request: Request, request_id: int) -> HttpResponse:
    intro = _("Nobody will send the part. The repair goes on waiting, and the part can be asked for again.")
    asked = _request(request, request_id, Role.OFFICER)
    return _step(request, asked, forms.DeclineForm, _("Decline the request"), intro=intro)


def withdraw(request: Request, request_id: int) -> HttpResponse:
    asked = _request(request, request_id, Role.TECHNICIAN)
    intro = _("What was sent or ordered stays on its requisition and goes to the kit, unless an officer closes that.")
    return _step(request, asked, forms.WithdrawForm, _("Withdraw the request"), intro=intro if asked.is_coming else "")


def receive(request: Request, request_id: int) -> HttpResponse:
    asked = _request(request, request_id, Role.TECHNICIAN)

    def onwards(received: PartRequest) -> Any:
        return received.record if received.status == RequestStatus.RECEIVED else received

    said = _("What arrived is booked to the repair.")
    return _step(request, asked, forms.ReceiveForm, _("The part has arrived"), then=onwards, done=said)
