"""The stored records of a file's assets, as plain values."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from apps.core.sql import Epoch, plain_rows, row_batches
from apps.failures.models import FurtherComponent, PartUse, Record
from apps.failures.record_fields import FIELDS, Holds, NewRecord


class Stored(NamedTuple):
    pk: int
    version: int
    voided: bool
    # The import that created it, if any.
    batch: int | None
    plan: int | None
    row: NewRecord


def load(asset_ids: list[int]) -> Iterator[Stored]:
    for start in range(0, len(asset_ids), 500):
        chunk = asset_ids[start : start + 500]
        uses: dict[int, list[tuple[int, Decimal]]] = defaultdict(list)
        used = PartUse.objects.filter(record__asset__in=chunk).values_list("record", "part", "quantity")
        for record, part, quantity in plain_rows(used):
            uses[record].append((part, Decimal(str(quantity))))
        further: dict[int, list[int]] = defaultdict(list)
        named = FurtherComponent.objects.filter(record__asset__in=chunk).order_by("component_id")
        for record, component in named.values_list("record", "component"):
            further[record].append(component)
        columns = (Epoch(name) if field.holds is Holds.MOMENT else name for name, field in FIELDS.items())
        records = Record.objects.filter(asset__in=chunk).order_by("voided", "pk")
        for pk, version, voided, batch, plan, *row in plain_rows(
            records.values_list("pk", "version", "voided", "batch", "plan", *columns)
        ):
            row += tuple(sorted(uses.get(pk, ()))), tuple(further.get(pk, ()))
            yield Stored(pk, version, voided, batch, plan, NewRecord(*row))


def assets_with(batches: set[int], starts: set[int]) -> set[int]:
    """Returns the assets for which one of the imports created a record with one of the starts."""
    if not starts:
        return set()
    records = Record.objects.filter(batch__in=batches).values_list("asset", Epoch("started"))
    return {asset for rows in row_batches(records) for asset, started in rows if started in starts}
