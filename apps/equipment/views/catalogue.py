"""Reading the catalogue. Counts cover only the person's units."""

from typing import Any

from django.db.models import Count, Func, IntegerField, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_filters import ChoiceFilter

from apps.core import clock, text
from apps.core.listing import Column, Filters, Listing
from apps.core.paging import Ids
from apps.units.access import Request, fetch
from apps.units.models import Role, Unit
from apps.units.models.base import GRANTED_UNITS, units_above

from .. import catalogue_log, catalogue_rights, part_lists
from ..models import EquipmentType, Part


class TypeFilters(Filters):
    search_keys, search_prose = ("key",), ("category",)

    category = ChoiceFilter(label=_("Category"))

    def __init__(self, data: Any, rows: Any, **options: Any) -> None:
        super().__init__(data, rows, **options)
        categories = set(rows.values_list("category", flat=True)) - {""}
        self.filters["category"].extra["choices"] = [(each, each) for each in sorted(categories, key=text.sort_key)]


class PartFilters(Filters):
    search_keys = ("key", "code_key")

    kind = ChoiceFilter(
        label=_("Kind"), choices=[("pieces", _("Counted in pieces")), ("bulk", _("Bulk material"))], method="of_kind"
    )

    def of_kind(self, rows: Any, name: str, kind: str) -> Any:
        return rows.filter(bulk=kind == "bulk")


TYPE_COLUMNS = [
    Column(_("Equipment type"), lambda kind: kind.name, "sort_key", link=EquipmentType.get_absolute_url),
    Column(_("Category"), lambda kind: kind.category or None, "category"),
    Column(_("Load factor"), lambda kind: kind.load_factor, "load_factor", numeric=True),
    Column(_("Assets in your units"), lambda kind: kind.held, "held", numeric=True),
]
PART_COLUMNS = [
    Column(_("Part"), lambda part: part.name, "sort_key", link=Part.get_absolute_url, hint=lambda part: part.code),
    Column(_("Unit of measure"), lambda part: part.measure or gettext("Counted in pieces"), "measure"),
    Column(_("Kits in your units"), lambda part: part.held, "held", numeric=True),
    Column(_("Part code"), lambda part: part.code, export_only=True),
]


def types(request: Request) -> HttpResponse:
    in_service = Q(assets__in_service_to=None) | Q(assets__in_service_to__gte=clock.today())
    held = Count("assets", filter=Q(assets__unit__in=Unit.objects.visible_to(request.user)) & in_service)
    rows = EquipmentType.objects.visible_to(request.user).annotate(held=held).order_by("sort_key", "pk")
    # Sorted in Python, since a category has no key in Ukrainian order.
    listing = Listing(request, _("Equipment types"), rows, TYPE_COLUMNS, TypeFilters, lambda found, _asked: list(found))
    waiting = part_lists.waiting(EquipmentType.objects.visible_to(request.user, Role.OFFICER))
    deciding = EquipmentType.objects.filter(pk__in=waiting.values("type")) if request.user.is_officer else ()
    return listing.respond("equipment/catalogue.html", {"tab": "types", "deciding": deciding})


def parts(request: Request) -> HttpResponse:
    mine = Ids(Unit.objects.visible_to(request.user).order_by().values_list("pk", flat=True))
    lines = Part.objects.filter(pk=OuterRef("pk"), lines__kit__unit__in=mine)
    held = Subquery(lines.order_by().values(count=Func(template="COUNT(*)", output_field=IntegerField())))
    rows = Part.objects.visible_to(request.user).annotate(held=held).order_by("sort_key", "pk")
    listing = Listing(request, _("Parts and materials"), rows, PART_COLUMNS, PartFilters)
    return listing.respond("equipment/catalogue.html", {"tab": "parts"})


def equipment_type(request: Request, type_id: int) -> HttpResponse:
    kind = fetch(EquipmentType.objects.all(), request.user, type_id)
    components = list(kind.components.all())
    rights, units = catalogue_rights.Rights(kind, request.user), Unit.objects.visible_to(request.user)
    seen, managed = units.in_bulk(), Unit.objects.visible_to(request.user, Role.OFFICER).in_bulk()
    plans = kind.plans.visible_to(request.user).order_by("retired", "sort_key", "pk")
    listed = kind.part_list.select_related("part").order_by("part__sort_key")
    above = units_above(GRANTED_UNITS, request.user.pk, int(Role.VIEWER))
    own = kind.unit_parts.unshared().filter(Q(unit__in=units) | Q(unit__in=above)).select_related("part")
    context = {
        "kind": kind,
        "may_edit": rights.for_all,
        "may_add": rights.may_add,
        "components": [(each, rights.may_change(each)) for each in components],
        "has_starter": any(each.starter for each in components),
        "plans": [(each, rights.may_change(each), seen.get(each.unit_id)) for each in plans],
        "parts": [(line.part, rights.may_change(line)) for line in listed],
        "own_parts": [
            (line, line.unit_id in managed, seen.get(line.unit_id))
            for line in own.order_by("declined", "part__sort_key", "unit__sort_key")
        ],
        "entries": catalogue_log.of_type(kind, request.user),
    }
    return render(request, "equipment/type.html", context)


def part(request: Request, part_id: int) -> HttpResponse:
    found = fetch(Part.objects.all(), request.user, part_id)
    kinds = EquipmentType.objects.visible_to(request.user).filter(parts=found)
    context: dict[str, Any] = {
        "part": found,
        "may_edit": catalogue_rights.may_change(found, request.user),
        "kinds": kinds,
    }
    context["other_names"] = found.other_names.in_force(request.user).values()
    return render(request, "equipment/part.html", context)
