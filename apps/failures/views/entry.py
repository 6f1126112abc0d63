"""Choosing the asset, and logging what happened to it."""

from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, searching
from apps.equipment.models import Asset
from apps.units.access import Request, fetch, require
from apps.units.editing import form_page
from apps.units.models import Role, Unit

from ..forms.entry import EntryForm
from ..models import Kind, Record

OFFERED = 20


def new(request: Request) -> HttpResponse:
    require(request.user, Role.TECHNICIAN)
    if "asset" not in request.GET:
        return _choose_asset(request)
    if not request.GET["asset"].isdecimal():
        raise Http404
    asset = fetch(
        Asset.objects.select_related("type", "unit"), request.user, int(request.GET["asset"][:18]), Role.TECHNICIAN
    )
    initial = {name: request.GET[name] for name in ("kind", "plan", "component") if name in request.GET}
    form = EntryForm(request, instance=Record(asset=asset), initial=initial)
    title = _("Log maintenance") if initial.get("kind") == Kind.MAINTENANCE else _("Log a failure")
    return form_page(
        request, form, title, reverse("record_new"), lambda record: record, _("Logged."), "failures/entry.html"
    )


def _choose_asset(request: Request) -> HttpResponse:
    sought, user = request.GET.get("q", ""), request.user
    in_service = Q(in_service_to=None) | Q(in_service_to__gte=clock.today())
    open_records = Record.objects.valid().filter(is_open=True)
    down = Exists(open_records.filter(asset=OuterRef("pk"), kind=Kind.FAILURE))
    mine = Asset.objects.visible_to(user, Role.TECHNICIAN)
    found = searching.search(mine.filter(in_service), sought, ("search", "type__key"))
    first = Asset.objects.filter(pk__in=found.values("pk")[: OFFERED + 1])
    assets = list(first.select_related("type", "unit").annotate(is_down=down))
    context = {"assets": assets[:OFFERED], "more": len(assets) > OFFERED, "sought": sought}
    if request.headers.get("HX-Request"):
        return render(request, "failures/asset_choices.html", context)
    if sought and len(assets) == 1:
        return redirect(f"{reverse('record_new')}?asset={assets[0].pk}")
    # Found apart from the order, or SQLite would read the whole log by date.
    repairs = Record.objects.filter(pk__in=open_records.open_in(Unit.objects.visible_to(user, Role.TECHNICIAN)))
    repairs = repairs.select_related("asset__type", "component").order_by("-started")
    repairs = repairs.prefetch_related("further_components__component")
    return render(request, "failures/choose_asset.html", context | {"repairs": repairs[:OFFERED]})
