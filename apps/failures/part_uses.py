"""Keeping a record's parts and the stock ledger in step. Only apps.failures.logbook writes through this."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from django.db.models import Q

from apps.equipment.models import Asset, Part
from apps.spares import ledger
from apps.spares.models import KitLine, Movement
from apps.spares.serving import precedence
from apps.units import changes
from apps.units.models import Actor

from .models import PartUse, Record


def serving_lines(asset: Asset, unit_id: int) -> dict[int, KitLine]:
    """The kit line that supplies each part to this asset, by part id."""
    lines = KitLine.objects.filter(Q(kit__asset=None) | Q(kit__asset=asset), kit__unit=unit_id, retired=False)
    return {line.part_id: line for line in sorted(lines.select_related("kit", "part"), key=precedence, reverse=True)}


def book(record: Record, parts: Mapping[Part, Decimal], user: Actor, stock_unit_id: int | None) -> None:
    """Move only the difference. Without a `stock_unit_id`, added parts came from no kit."""
    uses = {use.part_id: use for use in record.uses.all()}
    wanted = {part.pk: quantity for part, quantity in parts.items()}
    serving = serving_lines(record.asset, stock_unit_id) if stock_unit_id else {}
    _hold(uses.values(), [serving.get(part_id) for part_id in wanted])
    for part_id in sorted(uses.keys() | wanted.keys()):
        use = uses.get(part_id) or PartUse(record=record, part_id=part_id, quantity=Decimal(0))
        change = wanted.get(part_id, 0) - use.quantity
        use.quantity += change
        if change < 0:
            forgiven = min(use.short, -change)
            use.short -= forgiven
            _give_back(use, min(use.taken, -change - forgiven), user)
        elif change and stock_unit_id:
            _take(use, change, serving.get(part_id), user)
        if use.quantity:
            use.save()
        else:
            use.delete()


def take_missing(record: Record, user: Actor, stock_unit_id: int) -> None:
    serving = serving_lines(record.asset, stock_unit_id)
    uses = list(record.uses.filter(short__gt=0).order_by("part_id"))
    _hold(uses, [serving.get(use.part_id) for use in uses])
    for use in uses:
        missing, use.short = use.short, Decimal(0)
        _take(use, missing, serving.get(use.part_id), user)
        use.save()


def give_all_back(record: Record, user: Actor) -> None:
    uses = list(record.uses.order_by("part_id"))
    _hold(uses, [])
    for use in uses:
        _give_back(use, use.taken, user)
        use.short = Decimal(0)
        use.save()


def _hold(uses: Iterable[PartUse], serving: Iterable[KitLine | None]) -> None:
    """Every line that may move, before any does: a stocktake or a delivery takes them in the ledger's order too."""
    ledger.lock_ids({use.line_id for use in uses if use.line_id} | {line.pk for line in serving if line})


def _take(use: PartUse, wanted: Decimal, line: KitLine | None, user: Actor) -> None:
    if use.taken and use.line != line:
        # A use remembers one line, to return to. What another kit has to give shows as missing.
        line = None
    elif not use.taken:
        use.line = line
    taken = ledger.take_for_record(line, wanted, user, use.record_id) if line else Decimal(0)
    if taken is not None:
        use.taken += taken
        use.short += wanted - taken


def _give_back(use: PartUse, quantity: Decimal, user: Actor) -> None:
    if quantity and use.line:
        ledger.move(use.line, Movement.Kind.REVERSAL, quantity, user, record=use.record_id)
        use.taken -= quantity
        if (line := changes.locked(use.line)).retired:
            line.retired = False  # or the returned stock would be out of sight
            changes.save(line, user)
