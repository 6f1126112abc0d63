from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from apps.core import clock
from apps.equipment import part_lists
from apps.equipment.models import TypePart
from apps.failures import bulk
from apps.failures.models import FailureCause, Kind, PartUse, Record, timing_problem
from apps.failures.record_fields import IDENTIFYING_DETAILS, LATE_DETAILS, NewRecord
from apps.stamps.triggers import stamping_records_together
from apps.units.models import Unit
from apps.units.prepared_changes import Outdated
from apps.units.tree import Tree

from ..outcome import listed
from . import journal_habits, record_updates, service_dates, stored_records
from .base import ImportPlan, Refusal
from .record_assets import StandIns
from .record_descriptions import RecordWords
from .record_joining import Joining
from .record_likeness import EMPTY, has_time, same_day
from .record_pairing import Pairing
from .record_rows import FileRecord, RecordRows
from .stored_records import Stored

_MANY = 5000


class RecordsPlan(ImportPlan):
    def build(self) -> None:
        journal_habits.settle(self)
        self._stand_ins = StandIns()
        rows = RecordRows(self, self._stand_ins)
        self._assets = rows.assets
        entries, repeated, other_unit = rows.entries(), rows.repeated, rows.other_unit
        del rows  # A long log's columns are large.
        self._last_stored = Record.objects.aggregate(last=Max("pk"))["last"] or 0
        stored = list(stored_records.load(sorted({entry.row.asset for entry in entries if entry.row.asset > 0})))
        self._words = RecordWords(self._assets.by_reference, self._stand_ins)
        joining = Joining(self, stored, self._words)
        entries = joining.records(entries)
        pairing = Pairing(self, entries, stored, self._assets.units.writable, self._words)
        self._tells_ends = any(entry.row.restored is not None for entry in entries)
        left_open = self._infer_open(entries, pairing.unpaired())
        self._added: list[NewRecord] = []
        self._updates: list[tuple[Stored, NewRecord]] = []
        added, voided = [], []
        for entry, old in zip(entries, pairing.pairs, strict=True):
            if old is None:
                added.append(entry)
                self._added.append(entry.row)
            elif old.voided:
                voided.append(entry.index)
            else:
                try:
                    self._update(entry, old)
                except Refusal as refusal:
                    self.table.refuse(entry.index, refusal.field, refusal.cause)
        self.outcome.added, self.outcome.updated = len(added), len(self._updates)
        self.outcome.unchanged = len(entries) - len(added) - len(self._updates)
        service_dates.assume(self, self._assets.by_reference, self._added, {entry.row.unit for entry in entries})
        identical = [entry.index for entry in added if entry.index in joining.identical]
        notes = (
            (_("Rows identical to an earlier row were kept as separate records: %(rows)s."), identical),
            (
                _("Rows of one asset and time that name different parts were taken as one record: %(rows)s."),
                joining.joined,
            ),
            (_("A part is named twice in one record, so the quantities were added: %(rows)s."), repeated),
            (_("The record went to the unit that held the asset, not to the one named: %(rows)s."), other_unit),
            (
                _("Taken as still under repair, because the asset’s last record has no date of restoration: %(rows)s."),
                left_open,
            ),
            (_("These records were voided here, and stay voided: %(rows)s."), voided),
            (_("The record is outside its asset’s service dates: %(rows)s."), self._outside_service(added)),
            (
                _("The record is before the start of its unit’s log, so no figure counts it: %(rows)s."),
                self._early(added),
            ),
        )
        self.outcome.notes += [note % {"rows": self.table.rows_listed(found)} for note, found in notes if found]
        if dropped := pairing.dropped():
            said = _(
                "An earlier copy of this log had records that this file lacks. "
                "They stay; void any that are wrong: %(records)s."
            )
            self.outcome.notes.append(said % {"records": listed(self._words.name(each.row) for each in dropped)})

    def _infer_open(self, entries: list[FileRecord], stored: list[Stored]) -> list[int]:
        """Opens each asset's last record if it has neither a status nor an end, in a file that does give ends."""
        unsure = [entry for entry in entries if not entry.has_status and entry.row.restored is None]
        if not unsure or not self._tells_ends:
            return []
        latest: dict[int, int] = {}
        for row in (*(entry.row for entry in entries), *(each.row for each in stored if not each.voided)):
            latest[row.asset] = max(row.started, latest.get(row.asset, row.started))
        last = [entry for entry in unsure if entry.row.started == latest[entry.row.asset]]
        for entry in last:
            entry.row = entry.row._replace(is_open=True)
        return [entry.index for entry in last]

    def _update(self, entry: FileRecord, old: Stored) -> None:
        self.matched.add(Record, old.pk, old.row.unit)
        if entry.row == old.row:
            return
        row = _with_stored_times(entry.row, old.row)
        row = row._replace(**{name: getattr(old.row, name) for name in self._kept(entry, old)})
        if row.started == old.row.started:
            row = row._replace(unit=old.row.unit)
        row = row._replace(awaiting_parts=row.awaiting_parts and row.is_open and row.parts_arrived is None)
        if row.kind == Kind.MAINTENANCE:
            row = row._replace(cause=FailureCause.WEAR.value)
        if row.untimed:
            row = row._replace(untimed=row.restored == row.started)
        if row == old.row:
            return
        self._assets.units.require_officer(old.row.unit, "record")
        now = clock.seconds(clock.now())
        if problem := timing_problem(row.started, row.parts_arrived, row.restored, row.is_open, now):
            raise Refusal(*problem)
        if row.parts != old.row.parts and old.pk in self._issued:
            raise Refusal("part", _("This record’s parts were issued from a kit, so a file cannot change them."))
        self._updates.append((old, row))
        self.outcome.replacements += self._words.replacements(self.table.numbers[entry.index], old.row, row)

    @cached_property
    def _issued(self) -> set[int]:
        return set(PartUse.objects.exclude(taken=0, short=0).values_list("record", flat=True))

    def _kept(self, entry: FileRecord, old: Stored) -> set[str]:
        """What the file does not speak of stays as stored: an old copy of a log must not reopen a repair."""
        row = entry.row
        kept = {name for name in ("kind", "component", *IDENTIFYING_DETAILS) if name not in self.table}
        kept |= {name for name in ("parts_arrived", *LATE_DETAILS) if getattr(row, name) in EMPTY}
        if not row.number:
            kept |= {"number", *(name for name in ("component", *IDENTIFYING_DETAILS) if getattr(row, name) in EMPTY)}
        if "component" in kept or set(row.components) == set(old.row.components):
            kept |= {"component", "further_components"}
        if "part" not in self.table or not (row.number or row.parts or entry.tells_parts):
            kept.add("parts")
        if row.restored is None and not (entry.has_status and row.is_open and row.number):
            kept |= {"restored", "untimed"}
            if old.row.restored is not None or not (entry.has_status or (self._tells_ends and old.batch)):
                kept.add("is_open")
        if not entry.has_status:
            kept.add("awaiting_parts")
        if not entry.tells_cause:
            kept.add("cause")
        return kept

    def _outside_service(self, entries: list[FileRecord]) -> list[int]:
        spans = {}
        for reference, asset in self._assets.by_reference.items():
            first, last = asset.in_service_from, asset.in_service_to
            spans[reference] = range(
                clock.seconds(clock.day_start(first)) if first else clock.LONG_AGO,
                clock.seconds(clock.day_end(last)) if last else clock.FAR_AHEAD,
            )
        return [entry.index for entry in entries if entry.row.started not in spans[entry.row.asset]]

    def _early(self, entries: list[FileRecord]) -> list[int]:
        tree = Tree(Unit.objects.all())
        days = {pk: tree.setting(pk, "log_start") for pk in {entry.row.unit for entry in entries} if pk > 0}
        starts = {pk: clock.seconds(clock.day_start(day)) for pk, day in days.items() if day}
        if not starts:
            return []
        return [entry.index for entry in entries if entry.row.started < starts.get(entry.row.unit, clock.LONG_AGO)]

    @contextmanager
    def staged(self) -> Iterator[None]:
        # An update that names something new has to wait for its id.
        self._waiting = [(old, row) for old, row in self._updates if record_updates.names_stand_ins(row)]
        ready = [(old, row) for old, row in self._updates if not record_updates.names_stand_ins(row)]
        self._ready = record_updates.Updates(ready, {})
        with super().staged(), bulk.staged(self._added) as self._staged:
            self._added.clear()  # The database's cache needs the room.
            yield

    def publish(self, batch: int) -> None:
        # Somebody may have logged one of the file's orders by hand since it was checked.
        if self._staged.repeats_a_number(after=self._last_stored):
            raise Outdated
        super().publish(batch)

    def _publish_rows(self, batch: int) -> None:
        ids = self._stand_ins.real_ids()
        self._ready.publish(self.user, batch)
        record_updates.Updates(self._waiting, ids).publish(self.user, batch)
        with stamping_records_together() if self._staged.count >= _MANY else nullcontext():
            self._staged.publish(ids, batch)
        changed = (
            old.row.parts for old, row in self._updates if (old.row.parts, old.row.unit) != (row.parts, row.unit)
        )
        part_lists.drop_unused({part for uses in changed for part, _quantity in uses}, self.user)

    def _to_list(self, planned: list[TypePart]) -> list[TypePart]:
        """A row that was skipped, or whose record is voided here, lists no part."""
        for line in planned:
            line.from_use = True
        is_all_new = not (self.table.bad or self.outcome.unchanged)
        return planned if is_all_new else list(filter(part_lists.is_used, planned))


def _with_stored_times(row: NewRecord, stored: NewRecord) -> NewRecord:
    """A bare date does not blur the time that is stored for that day."""
    times: dict[str, Any] = {}
    for name in ("started", "parts_arrived", "restored"):
        new, was = getattr(row, name), getattr(stored, name)
        if new is not None and (not has_time(new) or (name == "restored" and row.untimed)):
            if was is not None and same_day(new, was):
                times[name] = was
            elif same_day(new, started := times.get("started", new)):
                times[name] = started
    return row._replace(**times)
