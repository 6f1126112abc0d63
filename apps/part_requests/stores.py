"""The stores that could give a part, among those that an officer manages."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Subquery, Sum
from django.db.models.expressions import OuterRef

from apps.orders.models import Item
from apps.spares import shortages
from apps.spares.models import KitLine, Store
from apps.units.models import Actor, Role, Unit
from apps.units.tree import Tree

from .models import PartRequest


class Offer(NamedTuple):
    """`free` is neither promised to another kit nor lacked by the giver's own repairs."""

    line: KitLine
    free: Decimal
    gives: Decimal

    @property
    def left(self) -> Decimal:
        return self.free - self.gives

    @property
    def can_spare(self) -> bool:
        return self.left >= self.line.norm or self.line.retired


def offers(request: PartRequest, user: Actor) -> list[Offer]:
    """Lists the stores that can give, nearest first: the station's and those above it, then its neighbours'."""
    found = [offer for line in _holding(request, user) if (offer := _offer(request, line)).gives > 0]
    if not found:
        return []
    tree, station_id = Tree(Unit.objects.all()), request.record.asset.unit_id
    height = {unit.pk: steps for steps, unit in enumerate(tree.upwards(station_id))}

    def nearness(offer: Offer) -> tuple[Any, ...]:
        kit = offer.line.kit
        meeting = next((height[unit.pk] for unit in tree.upwards(kit.unit_id) if unit.pk in height), len(height))
        is_above = kit.unit_id in height and kit.store != Store.OBJECT
        rank = -offer.gives, not offer.can_spare, kit.store != Store.WAREHOUSE, offer.line.norm - offer.left
        return not is_above, meeting, *rank, offer.line.pk

    return sorted(found, key=nearness)


def offer_of(request: PartRequest, user: Actor, line: KitLine) -> Offer | None:
    found = _holding(request, user).filter(pk=line.pk).first()
    return offer if found and (offer := _offer(request, found)).gives > 0 else None


def on_order(request: PartRequest) -> Sequence[Item]:
    """Deliveries to the station's kit with pieces that no other repair waits for."""
    asset = request.record.asset
    items = Item.objects.on_order().filter(
        Q(line__kit__asset=None) | Q(line__kit__asset=asset), line__kit__unit=asset.unit_id, line__part=request.part_id
    )
    claims = list(PartRequest.objects.live().filter(item__in=items).exclude(pk=request.pk))
    return [
        item
        for item in items.select_related("requisition__unit", "line").order_by("pk")
        if item.remaining > sum(each.needed or 0 for each in claims if each.item_id == item.pk)
    ]


def _holding(request: PartRequest, user: Actor) -> QuerySet[Any]:
    """The kits that serve the asset itself are taken from, and send nothing."""
    asset = request.record.asset
    own = Q(kit__unit=asset.unit_id) & (Q(kit__asset=None) | Q(kit__asset=asset))
    lines = KitLine.objects.visible_to(user, Role.OFFICER).filter(part=request.part_id, on_hand__gt=0).exclude(own)
    promised = Item.objects.on_order().filter(source=OuterRef("pk")).values("source")
    total = promised.annotate(total=Sum(F("quantity") - F("received"))).values("total")
    return shortages.with_shortages(lines).annotate(spoken_for=Subquery(total))


def _offer(request: PartRequest, line: Any) -> Offer:
    free = line.on_hand - (line.spoken_for or 0) - (line.lacking or 0)
    return Offer(line, free, min(free, request.needed or Decimal(0)))
