"""Who can lend what to whom."""

from collections import defaultdict

from apps.equipment.requirements import Category

from .results import Need, Station


def find_lenders(stations: list[Station]) -> None:
    """A unit's neighbours are its parent, the parent's other sub-units, and its own."""
    offers: dict[Category, list[Need]] = defaultdict(list)
    for station in stations:
        for need in station.needs if station.met else ():
            own = len(need.own) if need.borrowed else need.ready
            if own > need.required and not need.doubt:
                need.can_spare = own - need.required
                offers[need.category].append(need)
    for station in stations:
        unit = station.unit
        for need in station.short_needs:
            near = (
                offer
                for offer in offers[need.category]
                if offer.unit.pk == unit.parent_id or offer.unit.parent_id in (unit.parent_id, unit.pk)
            )
            need.lenders = sorted(near, key=lambda offer: -offer.can_spare)
