"""The lists of kits, lines and movements."""

from collections.abc import Iterator
from typing import Any

import django_filters
from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.lookups import In
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import formats
from apps.core.listing import Column, DayFilter, Filters, Listing
from apps.core.paging import Ids
from apps.units.access import Request
from apps.units.history import people_known_to
from apps.units.models import Unit

from . import shortages
from .models import Kit, KitLine, Level, Movement, Store

_KIT_ORDER = "unit__sort_key", "unit_id", "sort_key", "pk"
# A page of a country's lines is sought in this many kits, before all the lines are sorted.
FIRST_KITS = 10, 200


class KitFilters(Filters):
    search_keys = ("key", "unit__key", "asset__search")

    store = django_filters.ChoiceFilter(label=_("Kind of store"), choices=Store.choices)
    level = django_filters.ChoiceFilter(label=_("Reserve level"), choices=Level.choices)


class OwnLineFilters(Filters):
    search_keys: tuple[str, ...] = ("part__key", "part__code_key")

    material = django_filters.ChoiceFilter(
        label=_("Parts or materials"),
        method="of_material",
        choices=[("parts", _("Counted parts")), ("bulk", _("Bulk materials"))],
    )
    state = django_filters.ChoiceFilter(
        label=_("Which lines"),
        method="in_state",
        choices=[("uncounted", _("Never counted")), ("retired", _("No longer kept"))],
    )
    short = django_filters.BooleanFilter(label=_("Short only"), method="short_only", widget=forms.CheckboxInput)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        # A search finds retired lines too, or nobody could find one to bring it back.
        sought = self.form.cleaned_data["state"] == "retired" or self.form.cleaned_data["q"]
        return super().filter_queryset(queryset if sought else queryset.filter(shortages.IN_USE))

    def of_material(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return rows.filter(part__bulk=value != "parts")

    def in_state(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return rows.filter(retired=True) if value == "retired" else rows.filter(on_hand=None)

    def short_only(self, rows: QuerySet[Any], name: str, value: bool) -> QuerySet[Any]:
        return rows.filter(shortages.SHORT | Q(lacking__gt=0)) if value else rows


class LineFilters(OwnLineFilters):
    search_keys = ("part__key", "part__code_key", "kit__key", "kit__unit__key", "kit__asset__search")

    part = django_filters.NumberFilter(label=_("Part"), widget=forms.HiddenInput, min_value=1, max_value=2**53)
    store = django_filters.ChoiceFilter("kit__store", label=_("Kind of store"), choices=Store.choices)
    level = django_filters.ChoiceFilter("kit__level", label=_("Reserve level"), choices=Level.choices)


class MovementFilters(Filters):
    search_keys = (
        "line__part__key",
        "line__part__code_key",
        "line__kit__key",
        "line__kit__unit__key",
        "line__kit__asset__search",
    )
    search_prose = ("note",)

    kind = django_filters.ChoiceFilter(label=_("Movement"), choices=Movement.Kind.choices)
    since = DayFilter("at", "date__gte", label=_("From date"))
    until = DayFilter("at", "date__lte", label=_("To date"))


def kits(request: Request, rows: QuerySet[Kit]) -> Listing:
    columns = [
        Column(_("Kit"), str, "sort_key", link=Kit.get_absolute_url),
        Column(_("Unit"), lambda kit: str(kit.unit), "unit__sort_key"),
        Column(_("Kind of store"), lambda kit: kit.get_store_display(), "store"),
        Column(_("Reserve level"), lambda kit: kit.get_level_display(), "level"),
        Column(_("Lines"), lambda kit: kit.kept, "kept", numeric=True),
        Column(
            _("Lines short"),
            lambda kit: kit.short if kit.kept > kit.uncounted else None,
            "short",
            status=lambda kit: "bad" if kit.short else "",
            numeric=True,
        ),
        Column(_("Never counted"), lambda kit: kit.uncounted, "uncounted", numeric=True),
    ]
    ordered = shortages.with_line_counts(rows).order_by(*_KIT_ORDER)
    return Listing(request, _("Kits"), ordered, columns, KitFilters)


def lines(request: Request, rows: QuerySet[KitLine], kits: QuerySet[Kit] | None = None) -> Listing:
    """`kits` are those that the lines belong to, unless they are all of one."""
    of_one_kit = kits is None
    columns = [
        Column(
            _("Part"),
            str,
            "part__sort_key",
            link=KitLine.get_absolute_url,
            hint=lambda line: gettext("No longer kept") if line.retired else line.part.code,
        ),
        Column(_("Unit"), lambda line: str(line.kit.unit), export_only=True),
        Column(
            _("Kit"),
            lambda line: str(line.kit),
            "kit__unit__sort_key,kit__sort_key,kit_id,part__sort_key",
            link=lambda line: line.kit.get_absolute_url(),
            hint=lambda line: str(line.kit.unit),
            wide=True,
            export_only=of_one_kit,
        ),
        Column(_("Reserve level"), lambda line: line.kit.get_level_display(), export_only=True),
        Column(_("Unit of measure"), lambda line: line.part.measure or gettext("pcs"), export_only=True),
        Column(_("Norm"), lambda line: line.norm, "norm", hint=lambda line: line.part.measure, numeric=True),
        Column(
            _("On hand"),
            lambda line: gettext("not counted") if line.on_hand is None else line.on_hand,
            "on_hand",
            hint=_cover,
            numeric=True,
        ),
        Column(
            _("Shortage"),
            lambda line: None if line.retired else line.shortage,
            "gap",
            status=lambda line: "bad" if line.shortage else "",
            numeric=True,
        ),
        Column(_("Open repairs lack"), lambda line: line.lacking, "lacking", status=lambda line: "bad", numeric=True),
        Column(_("Part code"), lambda line: line.part.code, export_only=True),
    ]
    order = "kit__unit__sort_key", "kit__unit_id", "kit__sort_key", "kit_id", "part__sort_key"
    ordered = shortages.with_shortages(rows).order_by(*order)
    if kits is None:
        return Listing(request, _("Stock"), ordered, columns, OwnLineFilters)
    return Listing(request, _("Stock"), ordered, columns, LineFilters, heads=_first_kits(kits))


def _first_kits(kits: QuerySet[Kit]) -> Iterator[Q]:
    ordered = list(kits.order_by(*_KIT_ORDER).values_list("pk", flat=True))
    yield from (Q(kit__in=Ids(ordered[:count])) for count in FIRST_KITS)


def _cover(line: KitLine) -> str:
    if not line.part.is_bulk or line.on_hand is None:
        return ""
    if line.cover_percent is None:
        return line.part.measure
    return f"{line.part.measure} · {gettext('Cover of the norm')}: {formats.number(line.cover_percent)}%"


def movements(request: Request, rows: QuerySet[Movement], of_one_line: bool = False) -> Listing:
    units = Unit.objects.visible_to(request.user).order_by().values("pk")
    related = "user", "line__part", "line__kit__unit", "line__kit__asset", "other_line__kit__unit"
    seen = rows.select_related(*related, "other_line__kit__asset").annotate(
        sees_other=Q(other_line__kit__unit__in=units),
        # Asked whether a visible record exists, PostgreSQL would first list them all.
        sees_record=In(Subquery(Unit.objects.filter(records=OuterRef("record")).order_by().values("pk")), units.query),
        knows_user=Exists(people_known_to(request.user).filter(pk=OuterRef("user"))),
    )
    columns = [
        Column(_("When"), lambda each: each.at, "at,id"),
        Column(
            _("Part"),
            lambda each: str(each.line),
            "line__part__sort_key",
            link=lambda each: each.line.get_absolute_url(),
            hint=lambda each: f"{each.line.kit.unit} · {each.line.kit}",
            wide=True,
            export_only=of_one_line,
        ),
        Column(_("Unit"), lambda each: str(each.line.kit.unit), export_only=True),
        Column(_("Kit"), lambda each: str(each.line.kit), export_only=True),
        Column(_("Movement"), lambda each: each.get_kind_display(), "kind"),
        Column(_("Source or destination"), _counterpart, link=_counterpart_url),
        Column(_("Change in stock"), lambda each: each.change, "change", numeric=True),
        Column(_("Balance"), lambda each: each.balance, hint=lambda each: each.line.part.measure, numeric=True),
        Column(_("Unit of measure"), lambda each: each.line.part.measure or gettext("pcs"), export_only=True),
        Column(_("Who"), _who),
        Column(_("Note"), lambda each: each.note, wide=True),
        Column(_("Part code"), lambda each: each.line.part.code, export_only=True),
    ]
    return Listing(request, _("Stock ledger"), seen, columns, MovementFilters)


def _who(movement: Any) -> str:
    if movement.user is None:
        return gettext("Command line")
    return str(movement.user) if movement.knows_user else gettext("Somebody in another unit")


def _counterpart(movement: Any) -> str:
    if movement.sees_other:
        return f"{movement.other_line.kit.unit} · {movement.other_line.kit}"
    if movement.sees_record:
        return gettext("Record")
    if movement.other_line_id or movement.record:
        return gettext("another unit")
    return gettext("Import") if movement.batch else ""


def _counterpart_url(movement: Any) -> str:
    if movement.sees_other:
        return str(movement.other_line.get_absolute_url())
    return reverse("record", args=[movement.record]) if movement.sees_record else ""
