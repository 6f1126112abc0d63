"""The log: the records behind every figure."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, formats, searching
from apps.core.listing import Column, DayFilter, Filters, Listing
from apps.equipment.models import Asset, Component, EquipmentType, Part, Placement
from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.models import Unit

from .. import search, states
from ..models import FailureCause, Kind, Record, RecordQuerySet
from ..record_fields import DETAILS


def _visible(model: Any) -> Callable[[Request], QuerySet[Any]]:
    return lambda request: model.objects.visible_to(request.user)


def _from_link(name: str, field: str, model: Any, method: str | None = None) -> django_filters.Filter:
    def choices(request: Request) -> QuerySet[Any]:
        return model.objects.visible_to(request.user) if name in request.GET else model.objects.none()

    label = model._meta.verbose_name
    return django_filters.ModelChoiceFilter(
        field, label=label, queryset=choices, widget=forms.HiddenInput, method=method
    )


class LogFilters(Filters):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=Kind.choices)
    cause = django_filters.ChoiceFilter(label=_("Cause"), choices=FailureCause.choices, method="caused_by")
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=[(key, state.label) for key, state in states.STATES.items()], method="in_state"
    )
    type = django_filters.ModelChoiceFilter("asset__type", label=_("Equipment type"), queryset=_visible(EquipmentType))
    component = _from_link("component", "component", Component, "naming")
    part = _from_link("part", "uses__part", Part)
    holder = _from_link("holder", "unit", Unit)
    batch = django_filters.NumberFilter(label=_("Import"), widget=forms.HiddenInput)
    # An asset that has left may still have records here.
    asset = django_filters.ModelChoiceFilter(
        label=_("Asset"),
        queryset=lambda request: Asset.objects.filter(placements__unit__in=_visible(Unit)(request)).distinct(),
        widget=forms.HiddenInput,
    )

    def __init__(self, *args: Any, branch: Branch, **options: Any) -> None:
        super().__init__(*args, **options)
        self.branch = branch
        # "from" cannot be an attribute's name.
        self.filters["from"] = DayFilter("started", label=_("First day"), method=_since)
        self.filters["to"] = DayFilter("started", label=_("Last day"), method=_until)

    def search(self, rows: QuerySet[Record], name: str, sought: str) -> QuerySet[Record]:
        placed = self.branch.holds("unit")
        assets = (
            Asset.objects.filter(pk__in=Placement.objects.filter(placed).values("asset"))
            if placed
            else Asset.objects.all()
        )
        related: searching.Related = {
            "asset": (assets, ("search", "type__key")),
            "component": (Component.objects.all(), ("key",)),
        }
        return search.search(rows, sought, related, placed)

    def naming(self, rows: RecordQuerySet, name: str, component: Component) -> QuerySet[Record]:
        return rows.naming(component)

    def caused_by(self, rows: QuerySet[Record], name: str, cause: str) -> QuerySet[Record]:
        return rows.filter(cause=cause).exclude(kind=Kind.MAINTENANCE)

    def in_state(self, rows: QuerySet[Record], name: str, key: str) -> QuerySet[Record]:
        return rows.filter(states.STATES[key].condition)

    def narrowed_to(self) -> list[tuple[str, object]]:
        given = self.form.cleaned_data
        return [(field.label, given[field.name]) for field in self.form.hidden_fields() if given.get(field.name)]


def _since(rows: QuerySet[Record], name: str, day: date) -> QuerySet[Record]:
    return rows.filter(started__gte=clock.day_start(day))


def _until(rows: QuerySet[Record], name: str, day: date) -> QuerySet[Record]:
    return rows.filter(started__lt=clock.day_end(day))


def _parts(record: Record) -> str:
    return "; ".join(f"{use.part} × {formats.amount(use.quantity)}" for use in record.uses.all())


def _damage(record: Record) -> str:
    return record.get_cause_display() if record.is_damage else ""


def _columns(units: dict[int, str]) -> list[Column]:
    def holder(record: Record) -> str:
        return units.get(record.unit_id) or gettext("(not in your units)")

    def place(record: Record) -> str:
        return f"{record.asset.type} · {holder(record)}" if len(units) > 1 else record.asset.type.name

    return [
        Column(_("Asset"), lambda r: r.asset.number, "asset__sort_key", Record.get_absolute_url, place),
        Column(_("Equipment type"), lambda r: r.asset.type.name, export_only=True),
        Column(_("Unit"), holder, export_only=True),
        Column(_("Record number"), lambda r: r.number, export_only=True),
        Column(_("Kind"), lambda r: r.get_kind_display(), "kind", hint=_damage),
        Column(_("State"), lambda r: states.of(r).label, status=lambda r: states.of(r).style),
        Column(_("Started"), lambda r: r.started, "started"),
        Column(_("Parts arrived"), lambda r: r.parts_arrived, export_only=True),
        Column(_("Restored"), lambda r: r.restored, "restored"),
        Column(_("Component"), lambda r: r.component_names, "component__sort_key", hint=_parts, wide=True),
        Column(_("Parts used"), _parts, export_only=True),
        *(
            Column(field.in_model.verbose_name, field.shown, wide=True, export_only=name != "description")
            for name, field in DETAILS.items()
        ),
    ]


def records(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    branch = Branch(unit)
    rows = Record.objects.all()
    if here := branch.holds("unit"):
        # Repairs that came with a transferred asset are looked up apart, to keep the main query on its index.
        received = rows.open_in(Unit.objects.under(unit.pk)).exclude(here)
        rows = rows.filter(here | Q(pk__in=list(received.values_list("pk", flat=True))))
    rows = rows.filter(voided=request.GET.get("state") == "voided").order_by("-started", "-pk")
    rows = rows.select_related("asset__type", "component").prefetch_related(
        "uses__part", "further_components__component"
    )
    listing = Listing(request, _("Log"), rows, _columns(branch.names), partial(LogFilters, branch=branch))
    return listing.respond("failures/records.html", unit_context(request.user, unit))
