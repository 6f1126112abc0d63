"""Telling which of a file's records are stored already: surely, or by asking. docs/import/repairs.md has the rules."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from enum import IntEnum
from operator import attrgetter

from apps.core import clock
from apps.failures.record_fields import LATE_DETAILS, NewRecord

from . import repair_questions, stored_records
from .base import ImportPlan
from .record_descriptions import RecordWords
from .record_likeness import (
    EVERYTHING,
    NEAR,
    WORK,
    Likeness,
    compare,
    has_time,
    is_same_but_for_time,
    same_day,
    year_of,
)
from .record_rows import FileRecord
from .stored_records import Stored

# Two repairs of one asset hardly ever share one of these.
_TELLING = {"restored", *LATE_DETAILS}
_COLUMN_OF = {"components": "component", "parts": "part"}
# Of the stored records that a row might be, so that a log of nothing but repeats is still checked in linear time.
_MOST_CANDIDATES = 50


class Verdict(IntEnum):
    SAME = 0
    LIKELY = 1
    UNLIKELY = 2
    SEPARATE = 3


Candidates = Callable[[NewRecord], Iterable[Stored]]
Judge = Callable[[NewRecord, Stored, Likeness], Verdict]


class Pairing:
    """`pairs` has each entry's stored record, if any. A stored record is paired at most once."""

    def __init__(
        self, plan: ImportPlan, entries: list[FileRecord], stored: list[Stored], own: Container[int], words: RecordWords
    ) -> None:
        self._plan, self._entries, self._own, self._words = plan, entries, own, words
        self.pairs: list[Stored | None] = [None] * len(entries)
        self._free = {each.pk: each for each in stored}
        # The imports of which this file is another copy.
        self._copied: set[int] = set()
        self._asked_about: set[int] = set()
        if not stored or not entries:
            return
        self._waiting = set(range(len(entries)))
        self._told = frozenset(name for name in EVERYTHING if _COLUMN_OF.get(name, name) in plan.table)
        self._span = min(each.row.started for each in entries), max(each.row.started for each in entries)
        self._take_equal(lambda row: row.number and (row.asset, row.number, row.started))
        self._take_equal(lambda row: row)
        self._take_equal(attrgetter("asset", "started", "number", *self._told))
        self._weigh(self._sharing(lambda row: row.number and (row.asset, row.number)), self._with_its_number)
        at_its_start = self._sharing(attrgetter("asset", "started"))
        self._weigh(at_its_start, self._filled_in)
        self._weigh(at_its_start, self._corrected)
        self._weigh(self._nearby(), self._redated)
        if self._copied:
            self._weigh(self._sharing(attrgetter("asset", "description", "component")), self._redated)

    def unpaired(self) -> list[Stored]:
        return list(self._free.values())

    def dropped(self) -> list[Stored]:
        """Records of an earlier copy that lie within this one's dates, and that it no longer has."""
        if self._plan.table.bad or not self._copied:
            return []
        free = [*self._free.values(), *self._of_absent_assets()]
        return [each for each in free if self._is_dropped(each) and each.row.unit in self._own]

    def _of_absent_assets(self) -> list[Stored]:
        """Loads absent assets' records that start just when a new row does, as it may once have named them."""
        starts = {entry.row.started for entry, old in zip(self._entries, self.pairs, strict=True) if old is None}
        present = {entry.row.asset for entry in self._entries}
        absent = stored_records.assets_with(self._copied, starts) - present
        return [each for each in stored_records.load(sorted(absent)) if each.row.started in starts]

    def _is_dropped(self, old: Stored) -> bool:
        return old.batch in self._copied and not old.voided and self._span[0] <= old.row.started <= self._span[1]

    def _pair(self, position: int, old: Stored) -> None:
        self.pairs[position] = self._free.pop(old.pk)
        self._waiting.remove(position)
        if old.batch:
            self._copied.add(old.batch)

    def _by(self, key: Callable[[NewRecord], Hashable]) -> dict[Hashable, list[Stored]]:
        found = defaultdict(list)
        for each in self._free.values() if self._waiting else ():
            if value := key(each.row):
                found[value].append(each)
        return found

    def _take_equal(self, key: Callable[[NewRecord], Hashable]) -> None:
        equal = self._by(key)
        for position in sorted(self._waiting) if equal else ():
            if candidates := equal.get(key(self._entries[position].row)):
                self._pair(position, candidates.pop(0))

    def _sharing(self, key: Callable[[NewRecord], Hashable]) -> Candidates:
        found = self._by(key)
        return lambda row: found.get(key(row), [])[:_MOST_CANDIDATES]

    def _nearby(self) -> Candidates:
        of_asset = self._by(attrgetter("asset"))
        start = attrgetter("row.started")
        for records in of_asset.values():
            records.sort(key=start)

        def near(row: NewRecord) -> list[Stored]:
            records = of_asset.get(row.asset, [])
            first, middle, last = (bisect_left(records, row.started + by, key=start) for by in (-NEAR, 0, NEAR + 1))
            return records[max(first, middle - _MOST_CANDIDATES) : min(last, middle + _MOST_CANDIDATES)]

        return near

    def _weigh(self, candidates: Candidates, judge: Judge) -> None:
        """The closest pairs go first."""
        ranked = sorted(self._ranked(candidates, judge))
        rivals = Counter(key for rank, position, pk in ranked for key in ((rank, position, 0), (rank, -1, pk)))
        for rank, position, pk in ranked:
            if position not in self._waiting or pk not in self._free:
                continue
            verdict, old = rank[0], self._free[pk]
            # Where a value would be replaced and two pairs are equally close, either may be the wrong one.
            if verdict == Verdict.SAME and rank[2] and max(rivals[rank, position, 0], rivals[rank, -1, pk]) > 1:
                verdict = Verdict.LIKELY
            if verdict == Verdict.SAME:
                self._pair(position, old)
            elif old.row.unit in self._own and pk not in self._asked_about:
                self._ask(position, old, verdict == Verdict.LIKELY)

    def _ranked(self, candidates: Candidates, judge: Judge) -> Iterator[tuple[tuple[int, ...], int, int]]:
        for position in self._waiting:
            row = self._entries[position].row
            for old in candidates(row):
                if old.pk in self._free:
                    likeness = compare(row, old.row, self._told)
                    if (verdict := judge(row, old, likeness)) != Verdict.SEPARATE:
                        distance = len(likeness.different), -len(likeness.equal), len(likeness.extended)
                        yield (verdict, old.voided, *distance, abs(row.started - old.row.started)), position, old.pk

    def _ask(self, position: int, old: Stored, likely: bool) -> None:
        entry = self._entries[position]
        self._asked_about.add(old.pk)
        if repair_questions.is_stored_repair(self._plan, self._words, entry.index, entry.row, old.row, likely):
            self._pair(position, old)
        else:
            self._waiting.remove(position)

    def _with_its_number(self, row: NewRecord, old: Stored, likeness: Likeness) -> Verdict:
        """The same number with another start: a corrected date, or a number that was given again."""
        other_work, telling = likeness.different & WORK, likeness.equal & _TELLING
        if same_day(row.started, old.row.started):
            return Verdict.SAME
        if abs(row.started - old.row.started) <= NEAR:
            return Verdict.LIKELY if other_work and not telling else Verdict.SAME
        if year_of(row.started) == year_of(old.row.started):
            if other_work:
                return Verdict.LIKELY if telling else Verdict.UNLIKELY
            return Verdict.SAME if telling or self._is_dropped(old) else Verdict.LIKELY
        days = (clock.day_at(each.started) for each in (row, old.row))
        only_the_year = len({(day.month, day.day) for day in days}) == 1
        return Verdict.LIKELY if not other_work and (telling or only_the_year) else Verdict.SEPARATE

    def _filled_in(self, row: NewRecord, old: Stored, likeness: Likeness) -> Verdict:
        if likeness.different or (row.number and old.row.number):
            return Verdict.SEPARATE
        return Verdict.SAME

    def _corrected(self, row: NewRecord, old: Stored, likeness: Likeness) -> Verdict:
        """The same start, but some value contradicts the stored one."""
        if row.number and old.row.number:
            return Verdict.SEPARATE
        other_work, timed = likeness.different & WORK, has_time(row.started)
        if old.batch in self._copied:
            is_same = len(other_work) <= 1 or timed or "description" in likeness.equal
        else:
            slight = len(other_work) <= 1 and other_work.isdisjoint({"kind", "components"})
            is_same = old.batch is not None and slight and (timed or bool(likeness.equal) or not other_work)
        if is_same:
            return Verdict.SAME
        return Verdict.LIKELY if len(other_work) <= 1 and "kind" not in other_work else Verdict.UNLIKELY

    def _redated(self, row: NewRecord, old: Stored, likeness: Likeness) -> Verdict:
        """Another start or another number, and so nothing certain to go by."""
        near = abs(row.started - old.row.started) <= NEAR
        dropped = self._is_dropped(old) or (old.batch in self._copied and bool(near or likeness.equal & _TELLING))
        if row.number and old.row.number:
            is_renumbered = dropped and row.started == old.row.started and not likeness.different
            return Verdict.LIKELY if is_renumbered else Verdict.SEPARATE
        if is_same_but_for_time(row.started, old.row.started):
            if not likeness.different and (likeness.equal or dropped):
                return Verdict.SAME
            return Verdict.LIKELY if len(likeness.different & WORK) <= 1 else Verdict.UNLIKELY
        if likeness.different & WORK:
            return Verdict.SEPARATE
        if dropped:
            return Verdict.LIKELY if likeness.equal or near else Verdict.SEPARATE
        ends_together = "restored" in likeness.equal and not likeness.different
        by_hand_that_day = old.batch is None and same_day(row.started, old.row.started)
        return Verdict.LIKELY if near and (ends_together or by_hand_that_day) else Verdict.SEPARATE
