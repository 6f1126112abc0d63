"""What one repair waits for, for the pages of the repair."""

import secrets
from decimal import Decimal
from typing import NamedTuple

from apps.core.numbers import write_number
from apps.equipment.models import Part
from apps.failures import needs
from apps.failures.models import Record
from apps.spares.models import KitLine

from . import progress
from .models import PartRequest
from .progress import Progress


class Need(NamedTuple):
    """`request` is the last one for this part, and `shelf` the station's own line that has some."""

    part: Part
    quantity: Decimal
    shelf: KitLine | None
    request: PartRequest | None

    @property
    def is_asked(self) -> bool:
        return self.request is not None and self.request.is_live

    @property
    def is_on_shelf(self) -> bool:
        return self.shelf is not None and (self.shelf.on_hand or 0) >= self.quantity

    @property
    def typed_quantity(self) -> str:
        return write_number(self.quantity)

    @property
    def request_key(self) -> str:
        return secrets.token_urlsafe()

    @property
    def progress(self) -> Progress | None:
        return progress.of(self.request) if self.request else None


def of(record: Record) -> list[Need]:
    """The parts that the repair lacks. Show them only to somebody who may see the asset's present unit."""
    uses = record.uses.select_related("part").order_by("pk")
    if not (lacking := {use.part: needed for use in uses if (needed := needs.needed(use, record))}):
        return []
    shelves = needs.shelves(record.asset, (part.pk for part in lacking))
    last = {each.part_id: each for each in PartRequest.objects.with_progress().filter(record=record)}
    return [Need(part, needed, shelves.get(part.pk), last.get(part.pk)) for part, needed in lacking.items()]
