"""A unit's Stock tab: lines, kits and the ledger of its subtree."""

from django.db.models import Count, Q
from django.http import HttpResponse

from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.models import Unit

from .. import listings, shortages
from ..models import Kit, KitLine, Movement

KITS_SHOWN = 6


def stock(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    branch = Branch(unit)
    lines, kits = branch.of(KitLine.objects.all()), branch.of(Kit.objects.all())
    context = {
        "view": "stock",
        "totals": lines.filter(retired=False).aggregate(
            kept=Count("pk"),
            counted=Count("on_hand"),
            short=Count("pk", filter=shortages.SHORT),
            uncounted=Count("pk", filter=Q(on_hand=None)),
        ),
        "kit_count": kits.count(),
        "kits": shortages.shortest(kits, KITS_SHOWN),
        "lacking": shortages.lacked_by_repairs(unit),
    }
    listing = listings.lines(request, lines)
    return listing.respond("spares/stock.html", unit_context(request.user, unit, "stock") | context)


def kits(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.kits(request, Branch(unit).of(Kit.objects.all()))
    return listing.respond("spares/list.html", unit_context(request.user, unit, "stock") | {"view": "kits"})


def ledger(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.movements(request, Branch(unit).of(Movement.objects.all()))
    return listing.respond("spares/list.html", unit_context(request.user, unit, "stock") | {"view": "ledger"})
