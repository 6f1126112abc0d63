"""Telling which of a file's records are stored already."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from apps.core.sql import Epoch, plain_rows
from apps.failures.models import PartUse, Record
from apps.failures.record_fields import FIELDS, IDENTIFYING_DETAILS, LATE_DETAILS, Holds, NewRecord

from ..table import Table
from .record_rows import FileRecord

# Facts that one copy of a log may have and an earlier copy lack.
LATE_FACTS = ("parts_arrived", "restored", *LATE_DETAILS)
EMPTY = (None, "")


class Stored(NamedTuple):
    pk: int
    version: int
    voided: bool
    imported: bool
    row: NewRecord


def load(asset_ids: list[int]) -> Iterator[Stored]:
    for start in range(0, len(asset_ids), 500):
        chunk = asset_ids[start : start + 500]
        uses: dict[int, list[tuple[int, Decimal]]] = defaultdict(list)
        used = PartUse.objects.filter(record__asset__in=chunk).values_list("record", "part", "quantity")
        for record, part, quantity in plain_rows(used):
            uses[record].append((part, Decimal(str(quantity))))
        columns = (Epoch(name) if field.holds is Holds.MOMENT else name for name, field in FIELDS.items())
        records = Record.objects.filter(asset__in=chunk).order_by("voided", "pk")
        for pk, version, voided, batch, *row in plain_rows(
            records.values_list("pk", "version", "voided", "batch", *columns)
        ):
            row.append(tuple(sorted(uses.get(pk, ()))))
            yield Stored(pk, version, voided, batch is not None, NewRecord(*row))


def pair(entries: list[FileRecord], stored: list[Stored], table: Table) -> list[Stored | None]:
    """Each entry's stored record, if any: by number, else by content. A stored record is paired at most once."""
    if not stored:
        return [None] * len(entries)
    by_number = {(each.row.asset, each.row.number): each for each in reversed(stored) if each.row.number}
    pairs = [by_number.get((entry.row.asset, entry.row.number)) for entry in entries]
    claimed = {each.pk for each in pairs if each}
    told = [name for name in ("component", *IDENTIFYING_DETAILS) if name in table]
    identity = attrgetter("asset", "started", "kind", *told, *(["parts"] if "part" in table else []))
    alike: dict[object, list[Stored]] = defaultdict(list)
    for each in reversed(stored):
        if each.pk not in claimed:
            alike[identity(each.row)].append(each)
    for exact in (True, False) if alike else ():
        for position, entry in enumerate(entries):
            if pairs[position] is None and (candidates := alike.get(identity(entry.row))):
                for place in range(len(candidates) - 1, -1, -1):
                    if _agree(entry.row, candidates[place].row, exact):
                        pairs[position] = candidates.pop(place)
                        break
    return pairs


def _agree(row: NewRecord, stored: NewRecord, exact: bool) -> bool:
    if row.number and stored.number:
        return False
    if exact and (row.number, row.is_open) != (stored.number, stored.is_open):
        return False
    facts = ((getattr(row, name), getattr(stored, name)) for name in LATE_FACTS)
    return all(new == old or (not exact and (new in EMPTY or old in EMPTY)) for new, old in facts)
