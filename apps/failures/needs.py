"""Parts that an open repair needs and has not got: the `short` of its parts, which the plan reads as well."""

from collections.abc import Iterable
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.numbers import write_number
from apps.equipment import part_lists
from apps.equipment.models import Asset, Part
from apps.spares import ledger
from apps.spares.models import KitLine
from apps.spares.serving import precedence
from apps.units import changes
from apps.units.models import Actor

from . import logbook, part_uses
from .models import PartUse, Record


def held(record: Record) -> Record:
    """Read the record afresh, locking its asset and then itself, in the same order as the logbook."""
    asset = changes.locked(record.asset)
    stored = changes.locked(record)
    stored.asset = asset
    return stored


def needed(use: PartUse, record: Record) -> Decimal:
    """An import or an uncounted kit marks nothing as lacking, so there a waiting repair needs all that it names."""
    if not record.is_open or record.voided or record.parts_arrived:
        return Decimal(0)
    return use.short or (use.quantity if record.awaiting_parts and not use.taken else Decimal(0))


def shelves(asset: Asset, parts: Iterable[int]) -> dict[int, KitLine]:
    """Returns, by part id, the first line that serves the asset and has some in stock."""
    serves = Q(kit__asset=None) | Q(kit__asset=asset)
    lines = KitLine.objects.filter(serves, kit__unit=asset.unit_id, part__in=list(parts), on_hand__gt=0)
    return {line.part_id: line for line in sorted(lines.select_related("kit"), key=precedence, reverse=True)}


@transaction.atomic
def set_need(record: Record, part: Part, quantity: Decimal, user: Actor) -> None:
    """The `held` repair waits for this many, besides any that it has already got. No stock moves."""
    logbook.check_parts({part: quantity})
    if record.parts_arrived:  # what the kit lacked then came straight to the asset, and is not waited for again
        record.uses.update(short=0)
    use = record.uses.filter(part=part).first() or PartUse(record=record, part=part, quantity=Decimal(0))
    before = use.short
    use.quantity += quantity - needed(use, record)
    use.short = quantity
    if not use.taken:
        use.line = part_uses.serving_lines(record.asset, record.asset.unit_id).get(part.pk)
    if use.quantity >= 10**9:
        raise ValidationError({"quantity": _("This number has too many digits.")})
    use.save()
    record.awaiting_parts, record.parts_arrived = True, None
    changes.save(record, user)
    _log(record, part, before, quantity, user)
    part_lists.add_used(record.asset.type, [part], record.unit_id, user)


@transaction.atomic
def drop_need(record: Record, part: Part, user: Actor) -> None:
    """What never came was never used. With its last need gone, the `held` repair stops waiting."""
    if use := record.uses.filter(part=part, short__gt=0).first():
        logbook.save(record, user, _without(record, part, use.short))
        if not _lacks_any(record):
            record.awaiting_parts = False
            changes.save(record, user)


@transaction.atomic
def take(record: Record, line: KitLine, user: Actor) -> Decimal:
    """What the line can give of the `held` repair's need. The last missing piece marks the parts as arrived."""
    use = record.uses.filter(part=line.part_id).first()
    if use is None or not (wanted := needed(use, record)):
        return Decimal(0)
    if not (taken := ledger.take_for_record(line, wanted, user, record.pk)):
        return Decimal(0)
    # A use remembers one line, to which all of it goes back if the record is voided.
    use.line, use.taken, use.short = line, use.taken + taken, wanted - taken
    use.save()
    _log(record, line.part, wanted, use.short, user)
    if record.awaiting_parts and not _lacks_any(record):
        record.awaiting_parts, record.parts_arrived = False, max(clock.now().replace(second=0), record.started)
        changes.save(record, user)
    return taken


def expect_from(record: Record, line: KitLine) -> None:
    """The need counts against the line that the delivery goes to, so the two cancel out in the plan."""
    record.uses.filter(part=line.part_id).update(line=line)


def _lacks_any(record: Record) -> bool:
    return record.uses.filter(short__gt=0).exists()


def _without(record: Record, part: Part, quantity: Decimal) -> dict[Part, Decimal]:
    parts = logbook.parts_of(record)
    parts[part] -= quantity
    return {each: left for each, left in parts.items() if left}


def _log(record: Record, part: Part, before: Decimal, after: Decimal, user: Actor) -> None:
    if before != after:
        Record.objects.filter(pk=record.pk).update(version=F("version") + 1)
        record.version += 1
        old, new = ({"needed": f"{part} × {write_number(each)}" if each else ""} for each in (before, after))
        changes.entry(record, old, new, user).save()
