"""A unit's Stock tab: lines, kits and the ledger of its subtree."""

from django.db.models import Count, Q
from django.http import HttpResponse

from apps.units.access import Request, fetch, unit_context
from apps.units.models import Unit

from .. import listings, shortages
from ..models import Kit, KitLine, Movement

KITS_SHOWN = 6


def stock(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    lines, kits = KitLine.objects.under(unit.pk), Kit.objects.under(unit.pk)
    context = {
        "view": "stock",
        "totals": lines.filter(retired=False).aggregate(
            kept=Count("pk"),
            counted=Count("on_hand"),
            short=Count("pk", filter=shortages.SHORT),
            uncounted=Count("pk", filter=Q(on_hand=None)),
        ),
        "kit_count": kits.count(),
        "kits": shortages.with_line_counts(kits).order_by("-short", "unit__sort_key", "sort_key", "pk")[:KITS_SHOWN],
        "lacking": shortages.lacked_by_repairs(unit),
    }
    listing = listings.lines(request, lines)
    return listing.respond("spares/stock.html", unit_context(request.user, unit, "stock") | context)


def kits(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.kits(request, Kit.objects.under(unit.pk))
    return listing.respond("spares/list.html", unit_context(request.user, unit, "stock") | {"view": "kits"})


def ledger(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.movements(request, Movement.objects.under(unit.pk))
    return listing.respond("spares/list.html", unit_context(request.user, unit, "stock") | {"view": "ledger"})
