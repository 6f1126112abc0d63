"""One record, and what can be done to it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.core.listing import shown
from apps.equipment.models import Asset
from apps.spares.models import KitLine
from apps.units.access import Request, fetch
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from .. import states
from ..forms import steps
from ..forms.base import RecordForm
from ..forms.entry import EntryForm
from ..models import Record
from ..record_fields import DETAILS, Holds


def _record(request: Request, record_id: int, role: Role) -> Record:
    return fetch(Record.objects.select_related("asset__type", "component", "plan"), request.user, record_id, role)


def show(request: Request, record_id: int) -> HttpResponse:
    record, user = _record(request, record_id, Role.VIEWER), request.user
    uses = list(record.uses.select_related("part", "line__kit").order_by("pk"))
    seen = set(KitLine.objects.visible_to(user).filter(uses__record=record).values_list("pk", flat=True))
    context = {
        "record": record,
        "state": states.of(record),
        "details": [
            (field.in_model.verbose_name, value, field.holds is Holds.PROSE)
            for field in DETAILS.values()
            if (value := shown(field.shown(record)))
        ],
        "holder": Unit.objects.visible_to(user).filter(pk=record.unit_id).first(),
        "sees_asset": Asset.objects.visible_to(user).filter(pk=record.asset_id).exists(),
        "uses": [(use, use.line if use.line_id in seen else None) for use in uses],
        "may_change": not record.voided
        and Record.objects.visible_to(user, Role.TECHNICIAN).filter(pk=record.pk).exists(),
    }
    return render(request, "failures/record.html", context)


def _change(
    request: Request, record_id: int, form_class: type[RecordForm], title: str, only_open: bool = False, **context: str
) -> HttpResponse:
    record = _record(request, record_id, Role.TECHNICIAN)
    if record.voided or (only_open and not record.is_open and request.method != "POST"):
        messages.info(
            request, _("This record has been voided.") if record.voided else _("This record is already closed.")
        )
        return redirect(record)
    about = f"{record.get_kind_display()} · {record.asset} · {record.asset.type}"
    template = "failures/entry.html" if form_class is EntryForm else "failures/step.html"
    form = form_class(request, instance=record)
    return form_page(request, form, title, record.get_absolute_url(), None, "", template, about=about, **context)


def correct(request: Request, record_id: int) -> HttpResponse:
    return _change(request, record_id, EntryForm, _("Correct the record"))


def await_parts(request: Request, record_id: int) -> HttpResponse:
    intro = _("Name the parts that the repair needs, if you know them. What the kit lacks can then be asked for.")
    return _change(request, record_id, steps.AwaitForm, _("Awaiting parts"), True, intro=intro)


def parts_arrived(request: Request, record_id: int) -> HttpResponse:
    return _change(request, record_id, steps.ArrivedForm, _("Parts arrived"), True)


def restore(request: Request, record_id: int) -> HttpResponse:
    return _change(request, record_id, steps.RestoreForm, _("Finish the work"), True)


def void(request: Request, record_id: int) -> HttpResponse:
    intro = _("A voided record stays in the log but counts in no figure, and its parts go back to the kit.")
    return _change(request, record_id, steps.VoidForm, _("Void the record"), intro=intro, button=_("Void the record"))
