"""The only code that moves stock. Each movement and its line's balance change together, under a lock."""

from collections.abc import Sequence
from decimal import Decimal

from apps.units.models import Actor

from .models import KitLine, Movement


def count_many(counts: Sequence[tuple[KitLine, Decimal]], user: Actor, batch: int | None = None) -> None:
    """Book a stocktake of many lines, inside the caller's transaction."""
    for start in range(0, len(counts), 500):
        chunk = counts[start : start + 500]
        stored = KitLine.objects.select_for_update(no_key=True).order_by("pk").in_bulk([line.pk for line, _ in chunk])
        movements = []
        for line, counted in chunk:
            change = counted - (stored[line.pk].on_hand or 0)
            line.on_hand = counted
            movements.append(
                Movement(
                    line=line, kind=Movement.Kind.STOCKTAKE, change=change, balance=counted, user=user, batch=batch
                )
            )
        Movement.objects.bulk_create(movements)
        KitLine.objects.bulk_update([line for line, _ in chunk], ["on_hand"])
