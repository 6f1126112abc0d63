"""A unit's equipment."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.listing import Column, Filters, Listing
from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.models import Unit

from ..asset_status import AWAITING_PARTS, LABELS, UNDER_REPAIR, WRITTEN_OFF, tone, with_status
from ..models import Asset, EquipmentType

EVERY = "all"


class AssetFilters(Filters):
    search_keys = ("search", "type__key")
    search_prose = ("type__name",)

    type = django_filters.ModelChoiceFilter(label=_("Equipment type"), queryset=EquipmentType.objects.none())
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[*LABELS.items(), (EVERY, _("All, with written off"))],
        empty_label=_("All in service"),
        method="in_state",
    )

    def __init__(self, data: Any, rows: QuerySet[Any], request: Request) -> None:
        super().__init__(data, rows, request=request)
        self.filters["type"].queryset = EquipmentType.objects.filter(pk__in=rows.values("type"))

    def filter_queryset(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        rows = super().filter_queryset(rows)
        return rows if self.form.cleaned_data.get("state") else rows.exclude(in_service_to__lt=clock.today())

    def in_state(self, rows: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        if state == EVERY:
            return rows
        if state == WRITTEN_OFF:
            return rows.filter(in_service_to__lt=clock.today())
        return rows.filter(status__in=[UNDER_REPAIR, AWAITING_PARTS] if state == UNDER_REPAIR else [state])


def _assumed(is_assumed: object) -> str:
    return gettext("assumed") if is_assumed else ""


COLUMNS = [
    Column(_("Inventory number"), lambda asset: asset.number, "sort_key", link=Asset.get_absolute_url),
    Column(_("Plate"), lambda asset: asset.plate, "plate"),
    Column(_("Equipment type"), lambda asset: asset.type.name, "type__sort_key,sort_key"),
    Column(_("Unit"), lambda asset: asset.unit.name, "unit__sort_key,sort_key"),
    Column(
        _("State"),
        lambda asset: str(LABELS[asset.status]),
        "status,sort_key",
        status=lambda asset: tone(asset.status),
        hint=lambda asset: _assumed(asset.status == WRITTEN_OFF and asset.to_assumed),
    ),
    Column(
        _("In service from"),
        lambda asset: asset.in_service_from,
        "in_service_from",
        hint=lambda asset: _assumed(asset.in_service_from and asset.from_assumed),
    ),
    Column(_("Last day in service"), lambda asset: asset.in_service_to, export_only=True),
    Column(_("Start of service is assumed"), lambda a: gettext("yes") if a.from_assumed else "", export_only=True),
]


def listing_of(request: Request, unit: Unit) -> Listing:
    rows = with_status(Branch(unit).of(Asset.objects.all())).select_related("type", "unit")
    return Listing(request, _("Equipment"), rows, COLUMNS, AssetFilters)


def assets(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listing_of(request, unit)
    hidden = 0
    if not request.GET.get("state") and listing.filters.is_valid():
        others = request.GET.copy()
        others["state"] = WRITTEN_OFF
        hidden = AssetFilters(others, listing.filters.queryset, request).qs.count()
    context = unit_context(request.user, unit) | {"written_off": hidden}
    return listing.respond("equipment/assets.html", context)
