"""A unit's stock: lines, kits and the ledger of its subtree."""

from django.http import HttpResponse

from apps.units.access import Request, fetch, unit_context
from apps.units.branch import Branch
from apps.units.models import Unit

from .. import listings, shortages
from ..models import Kit, KitLine, Movement
from ..overview import Overview

KITS_SHOWN = 6
# Above a region.
PARTS_SHOWN, REPAIRS_SHOWN = 10, 10


def stock(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    branch = Branch(unit)
    overview, kits = Overview(unit, branch), branch.of(Kit.objects.all())
    listing = listings.lines(request, branch.of(KitLine.objects.all()), kits=kits)
    context = {
        "overview": overview,
        "totals": overview.totals,
        "kit_count": kits.count(),
        "kits": overview.shortest_kits(kits, KITS_SHOWN),
        "lacking": (lacking := shortages.lacked_by_repairs(unit)),
    }
    if overview.is_above_regions:
        context |= {"parts": overview.shortest_parts(PARTS_SHOWN), "lacking": lacking[:REPAIRS_SHOWN]}
        context |= {"all_lacking": lacking.count()}
    return listing.respond("spares/stock.html", unit_context(request.user, unit) | context)


def kits(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.kits(request, Branch(unit).of(Kit.objects.all()))
    return listing.respond("spares/list.html", unit_context(request.user, unit) | {"view": "kits"})


def ledger(request: Request, unit_id: int) -> HttpResponse:
    unit = fetch(Unit.objects.all(), request.user, unit_id)
    listing = listings.movements(request, Branch(unit).of(Movement.objects.all()))
    return listing.respond("spares/list.html", unit_context(request.user, unit))
