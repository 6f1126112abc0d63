"""The list of requisitions, and the list of one's items."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import django_filters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, formats, searching
from apps.core.listing import Column, DayFilter, Filters, Listing
from apps.units.access import Request
from apps.units.models import Unit

from . import contents
from .models import Item, Requisition, RequisitionStatus
from .models.requisitions import ON_ORDER

TONES = {
    RequisitionStatus.SUBMITTED: "warn",
    RequisitionStatus.APPROVED: "warn",
    RequisitionStatus.PARTLY_RECEIVED: "warn",
    RequisitionStatus.RECEIVED: "good",
    RequisitionStatus.REJECTED: "bad",
}


class ListedRequisition(NamedTuple):
    requisition: Any
    totals: contents.Totals
    about: str


def tone(requisition: Requisition) -> str:
    return TONES.get(RequisitionStatus(requisition.status), "plain")


class RequisitionFilters(Filters):
    state = django_filters.ChoiceFilter(
        label=_("State"), method="in_state", choices=[("on_order", _("Still on order")), *RequisitionStatus.choices]
    )
    since = DayFilter("day", "date__gte", label=_("From date"))
    until = DayFilter("day", "date__lte", label=_("To date"))

    def search(self, rows: QuerySet[Any], name: str, sought: str) -> QuerySet[Any]:
        """Searches by number, unit, note or part. Another unit's requisition matches only on what may be read."""
        own = searching.search(Requisition.objects.visible_to(self.request.user), sought, ["unit__key"], ["note"])
        items = searching.search(Item.objects.known_to(self.request.user), sought, ItemFilters.search_keys)
        found = Q(pk__in=own.values("pk")) | Q(pk__in=items.values("requisition"))
        if full := re.fullmatch(r"([0-9]{1,8})/([0-9]{4})-([0-9]{1,17})", sought.strip("№ ")):
            return rows.filter(number=int(full[1]), year=int(full[2]), pk=int(full[3]))
        number, _slash, year = sought.strip("№ ").partition("/")
        if number.isdecimal() and len(number) < 9 and (not year or (year.isdecimal() and len(year) == 4)):
            numbered = Q(number=int(number), year=int(year)) if year else Q(number=int(number))
            found = numbered if year else found | numbered
        return rows.filter(found)

    def in_state(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return rows.filter(status__in=ON_ORDER if value == "on_order" else [value])


class ItemFilters(Filters):
    search_keys = ("line__part__key", "line__part__code_key")

    which = django_filters.ChoiceFilter(
        label=_("Which items"),
        method="of_kind",
        choices=[
            ("purchases", _("To buy")),
            ("unpriced", _("To buy, price unknown")),
            ("transfers", _("To transfer")),
            ("expected", _("Still expected")),
        ],
    )

    def of_kind(self, rows: Any, name: str, value: str) -> QuerySet[Any]:
        if value == "expected":
            return rows.on_order()
        rows = rows.filter(source__isnull=value != "transfers")
        return rows.filter(price=None) if value == "unpriced" else rows


def requisitions(request: Request, unit: Unit) -> Listing:
    def describe(found: list[Requisition]) -> list[ListedRequisition]:
        items = defaultdict(list)
        for item in Item.objects.known_to(request.user).filter(requisition__in=found):
            items[item.requisition_id].append(item)
        firsts = Item.objects.filter(pk__in=[min(item.pk for item in own) for own in items.values()])
        parts = {item.requisition_id: str(item) for item in firsts.select_related("line__part")}
        return [
            ListedRequisition(each, contents.Totals.of(items[each.pk]), _about(parts.get(each.pk, ""), items[each.pk]))
            for each in found
        ]

    own = Exists(Unit.objects.visible_to(request.user).filter(pk=OuterRef("unit")))
    rows = Requisition.objects.concerning(Unit.objects.under(unit.pk)).select_related("unit")
    columns = [
        Column(
            _("Requisition"),
            lambda each: str(each.requisition),
            "year,number",
            link=lambda each: each.requisition.get_absolute_url(),
            hint=lambda each: each.about,
        ),
        Column(_("Date"), lambda each: clock.day_of(each.requisition.dated), "day"),
        Column(_("Unit"), lambda each: str(each.requisition.unit) if each.requisition.own else gettext("another unit")),
        Column(
            _("State"),
            lambda each: each.requisition.get_status_display(),
            "status",
            status=lambda each: tone(each.requisition),
            hint=_age,
        ),
        Column(_("To buy"), lambda each: each.totals.purchases, numeric=True),
        Column(_("To transfer"), lambda each: each.totals.transfers, numeric=True),
        Column(_("Cost, UAH"), lambda each: each.totals.cost, hint=_unpriced, numeric=True),
        Column(_("To buy, price unknown"), lambda each: each.totals.unpriced, export_only=True),
    ]
    dated = rows.annotate(own=own, day=Coalesce("submitted", "created")).order_by("-day", "-pk")
    return Listing(request, _("Requisitions"), dated, columns, RequisitionFilters, describe=describe)


def _about(first: str, items: list[Item]) -> str:
    figures = {"part": first, "count": formats.number(len(items) - 1)}
    return gettext("%(part)s and %(count)s more") % figures if len(items) > 1 else first


def _age(entry: ListedRequisition) -> str:
    if entry.requisition.status not in ON_ORDER:
        return ""
    days = (clock.today() - clock.day_of(entry.requisition.dated)).days
    return gettext("days on order: %(days)s") % {"days": formats.number(days)}


def _unpriced(entry: ListedRequisition) -> str:
    count = entry.totals.unpriced
    return gettext("items with no price: %(count)s") % {"count": formats.number(count)} if count else ""


def items(request: Request, requisition: Requisition) -> Listing:
    columns = [
        Column(
            _("Part"),
            str,
            "line__part__sort_key",
            link=lambda item: item.line.get_absolute_url() if item.sees_line else "",
            hint=lambda item: item.wording.code,
        ),
        Column(_("Goes to"), contents.receiver, wide=True, in_full=True),
        Column(_("Comes from"), contents.giver, hint=_givers_stock, wide=True, in_full=True),
        Column(_("Quantity"), lambda item: item.quantity, "quantity", hint=contents.measure, numeric=True),
        Column(_("Unit of measure"), contents.measure, export_only=True),
        Column(
            _("Received"),
            lambda item: item.received,
            "received",
            hint=lambda item: gettext("the rest is closed") if item.closed else "",
            numeric=True,
            export_only=requisition.status == RequisitionStatus.DRAFT,
        ),
        Column(_("Price, UAH"), _price, "price", numeric=True),
        Column(_("Cost, UAH"), lambda item: item.cost, numeric=True),
        Column(_("Part code"), lambda item: item.wording.code, export_only=True),
    ]
    rows = contents.readable(requisition.items.known_to(request.user), request.user)
    return Listing(request, _("Items"), rows, columns, ItemFilters)


def _price(item: Item) -> object:
    return gettext("no price") if item.price is None and not item.source_id else item.price


def _givers_stock(item: Any) -> str:
    if (
        not item.sees_source
        or item.source.on_hand is None
        or item.requisition.status not in (RequisitionStatus.DRAFT, *ON_ORDER)
    ):
        return ""
    figures = {"on_hand": formats.amount(item.source.on_hand), "norm": formats.amount(item.source.norm)}
    return gettext("holds %(on_hand)s, norm %(norm)s") % figures
