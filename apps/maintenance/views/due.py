"""A unit's due list, and one asset's plans for its page."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_filters import ChoiceFilter, ModelChoiceFilter

from apps.core.listing import Column, Filters, Listing
from apps.equipment import service_plans
from apps.equipment.models import Asset, EquipmentType
from apps.units.access import Request, fetch, rights, unit_context
from apps.units.branch import Branch
from apps.units.models import Role, Unit

from .. import sentences
from ..due import due_list
from ..kept_due_list import Entries, Today
from ..standing import Due, Status
from ..steps import next_step

EVERYTHING = "all"


class DueFilters(Filters):
    search_keys = ("search", "type__key", "unit__key")

    status = ChoiceFilter(
        label=_("State"),
        choices=[*Status.choices, (EVERYTHING, _("Every plan"))],
        empty_label=_("Needs attention"),
        method="left_to_the_list",
    )
    type = ModelChoiceFilter(label=_("Equipment type"), queryset=EquipmentType.objects.none())

    def __init__(self, data: Any, assets: QuerySet[Asset], **options: Any) -> None:
        super().__init__(data, assets, **options)
        self.filters["type"].queryset = EquipmentType.objects.filter(pk__in=assets.values("type"))

    def left_to_the_list(self, assets: QuerySet[Asset], name: str, status: str) -> QuerySet[Asset]:
        return assets


def _columns(request: Request, unit: Unit, names: dict[int, str]) -> list[Column]:
    columns = [
        Column(
            _("Asset"),
            lambda due: due.asset.number,
            "asset",
            link=lambda due: reverse("asset", args=[due.asset.pk]),
            hint=lambda due: due.plan.type.name,
        ),
        Column(_("Equipment type"), lambda due: due.plan.type.name, export_only=True),
        Column(_("Unit"), lambda due: names.get(due.asset.unit_id), "unit", export_only=len(names) == 1),
        Column(_("Maintenance plan"), lambda due: due.plan.name, "plan"),
        Column(_("State"), lambda due: str(due.status.label), status=sentences.tone),
        Column(_("Last done"), lambda due: due.last_done, "last_done"),
        Column(_("Reason"), sentences.reason, wide=True),
    ]
    logs_in = set(
        Unit.objects.visible_to(request.user, Role.TECHNICIAN).under(unit.pk).order_by().values_list("pk", flat=True)
    )
    if logs_in and request.GET.get("export") not in ("xlsx", "csv"):

        def step(due: Due) -> tuple[str, str]:
            return next_step(due, due.asset.unit_id in logs_in)

        columns.append(Column(_("Next step"), lambda due: step(due)[0], link=lambda due: step(due)[1], wide=True))
    return columns


def maintenance(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    branch = Branch(unit)
    today = Today(unit, branch.names)

    def refine(assets: QuerySet[Asset], asked: dict[str, Any]) -> Entries:
        if asked.get("q") or asked.get("type") or assets.query.is_empty():
            today.narrow(set(assets.order_by().values_list("pk", flat=True)))
        wanted = {"": set(Status) - {Status.IN_ORDER}, EVERYTHING: set(Status)}.get(asked.get("status") or "")
        return today.having(wanted or [Status(asked["status"])])

    columns = _columns(request, unit, branch.names)
    listing = Listing(
        request, _("Maintenance"), branch.of(Asset.objects.all()), columns, DueFilters, refine, today.unpack
    )
    totals = today.totals()
    context = {
        "totals": totals,
        "answer": sentences.summary(dict(totals)),
        "is_overdue": Status.OVERDUE in dict(totals),
        "regions": today.totals_by_region(),
    }
    return listing.respond("maintenance/due.html", unit_context(request.user, unit) | context)


def asset_maintenance(request: Request, asset_id: int) -> HttpResponse:
    asset = fetch(Asset.objects.all(), request.user, asset_id)
    may_log = rights(request.user, asset.unit_id)["may_log"]
    rows = [
        (due, sentences.tone(due), sentences.reason(due), *next_step(due, may_log))
        for due in due_list(asset.unit, assets=Asset.objects.filter(pk=asset.pk))
    ]
    context = {"asset": asset, "rows": rows, "has_plans": bool(service_plans.of_asset(asset))}
    return render(request, "maintenance/asset.html", context)
