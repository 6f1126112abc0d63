"""Rows without a number that tell of one repair, such as a row for each part."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, compress, islice
from operator import eq, itemgetter

from apps.core import clock
from apps.failures.models import DESCRIPTION_LIMIT, FailureCause, timing_problem
from apps.failures.record_fields import FIELDS, NewRecord

from . import repair_questions
from .base import ImportPlan
from .record_descriptions import RecordWords
from .record_likeness import EMPTY, EVERYTHING, compare, has_time
from .record_rows import FileRecord
from .stored_records import Stored

# With more groups than this, one question stands for all of them.
_ASKED_ONE_BY_ONE = 10
# So many rows of one asset and time are a list whose dates were not kept, and comparing them would never end.
_LARGEST_GROUP = 200
_MAY_DIFFER = {"parts", "components", "description"}
Group = list[FileRecord]


class Joining:
    def __init__(self, plan: ImportPlan, stored: list[Stored], words: RecordWords) -> None:
        self._plan, self._all_stored, self._words = plan, stored, words
        self._stored: dict[tuple[int, int], list[NewRecord]] = defaultdict(list)
        # Rows that went into an earlier row's record, and rows that repeat an earlier one but were kept.
        self.joined: list[int] = []
        self.identical: set[int] = set()

    def records(self, entries: list[FileRecord]) -> list[FileRecord]:
        together = _starting_together(entries)
        if not together:
            return entries
        for each in self._all_stored:
            if (key := (each.row.asset, each.row.started)) in together:
                self._stored[key].append(each.row)
        before = {entry.index for group in together.values() for entry in group}
        groups = [self._by_part(group) for group in self._without_copies([*map(self._as_merged, together.values())])]
        after = {entry.index: entry for entry in self._settle_doubts(groups)}
        return [after.get(each.index, each) for each in entries if each.index in after or each.index not in before]

    def _stored_at(self, group: Group) -> list[NewRecord]:
        return self._stored.get((group[0].row.asset, group[0].row.started), [])

    def _as_merged(self, group: Group) -> Group:
        """Rows for two parts read alike once the parts are merged, and their stored record holds the sum."""
        if len(group) > _LARGEST_GROUP or len({entry.row.parts for entry in group}) == len(group):
            return group
        stored = self._stored_at(group)
        for row in stored if len(stored) < len(group) else ():
            rows = [entry for entry in group if not compare(entry.row, row, EVERYTHING - {"parts"}).different]
            if len(rows) > 1 and row.parts and (whole := _as_one(rows)).row.parts == row.parts:
                self.joined += [entry.index for entry in rows[1:]]
                group = [whole if entry is rows[0] else entry for entry in group if entry not in rows[1:]]
        return group

    def _without_copies(self, groups: list[Group]) -> list[Group]:
        copies = set()
        for group in groups:
            first: dict[NewRecord, int] = {}
            found = {entry.index for entry in group if first.setdefault(entry.row, entry.index) != entry.index}
            self.identical |= found
            if len(self._stored_at(group)) < len(group):
                copies |= found
        if copies and repair_questions.are_copies(self._plan, sorted(copies)):
            return [[entry for entry in group if entry.index not in copies] for group in groups]
        return groups

    def _by_part(self, group: Group) -> Group:
        if len(group) > _LARGEST_GROUP:
            return group
        # Rows that are stored as records of their own stay so, or their parts would count twice.
        stored = Counter(row.parts for row in self._stored_at(group))
        repairs: list[Group] = []
        for entry in group:
            is_stored = stored[entry.row.parts] > 0
            stored[entry.row.parts] -= 1
            for rows in repairs:
                if (
                    all(_differ_in_part(entry.row, each.row) for each in rows)
                    # A repair that is stored as one stays one, whatever causes its rows are given later.
                    and (self._stored_at(group) or _agree_on_cause([*rows, entry]))
                    and not (is_stored and self._holds_another(group, rows, entry))
                ):
                    rows.append(entry)
                    self.joined.append(entry.index)
                    break
            else:
                repairs.append([entry])
        return [_as_one(rows) for rows in repairs]

    def _holds_another(self, group: Group, rows: Group, entry: FileRecord) -> bool:
        """Whether the rows and the entry are each stored already, apart."""
        stored = self._stored_at(group)
        return all(
            any(row.parts == parts and not compare(row, each.row).different - {"parts"} for row in stored)
            for each, parts in ((entry, entry.row.parts), (rows[0], _as_one(rows).row.parts))
        )

    def _settle_doubts(self, groups: list[Group]) -> Group:
        settled, doubtful = [], []
        for group in groups:
            stored = self._stored_at(group)
            if len(stored) >= len(group) or not _may_be_one(group) or not (stored or _agree_on_cause(group)):
                settled += group
            elif len(stored) == 1 and _was_joined(group, stored[0]):
                settled.append(_as_one(group))
            else:
                doubtful.append(group)
        if len(doubtful) > _ASKED_ONE_BY_ONE:
            rows = [entry.index for group in doubtful for entry in group]
            answers = [repair_questions.is_each_group_one_repair(self._plan, rows)] * len(doubtful)
        else:
            answers = [
                repair_questions.is_one_repair(self._plan, self._words, [each.index for each in group], group[0].row)
                for group in doubtful
            ]
        for group, is_one in zip(doubtful, answers, strict=True):
            settled += [_as_one(group)] if is_one else group
        return settled


def _starting_together(entries: list[FileRecord]) -> dict[tuple[int, int], Group]:
    loose = [entry for entry in entries if not entry.row.number and not entry.grouped]
    # One number for each row is lighter than a pair, which matters in a long log.
    keys = [(entry.row.asset << 35) + entry.row.started for entry in loose]
    ordered = sorted(keys)
    repeated = set(compress(ordered, map(eq, ordered, islice(ordered, 1, None))))
    groups: dict[tuple[int, int], Group] = {}
    together = compress(zip(keys, loose, strict=True), map(repeated.__contains__, keys))
    for _key, entry in sorted(together, key=itemgetter(0)):
        groups.setdefault((entry.row.asset, entry.row.started), []).append(entry)
    return groups


def _differ_in_part(one: NewRecord, other: NewRecord) -> bool:
    """The rows after a repair's first often leave its other cells empty."""
    likeness = compare(one, other, EVERYTHING - {"parts"})
    if one.parts == other.parts or likeness.different or not _fit_in_time(one, other):
        return False
    return not likeness.extended or bool(one.parts and other.parts)


def _agree_on_cause(group: Group) -> bool:
    return len({entry.row.cause for entry in group if entry.tells_cause}) <= 1


def _fit_in_time(one: NewRecord, other: NewRecord) -> bool:
    arrived, restored = one.parts_arrived or other.parts_arrived, one.restored or other.restored
    return not timing_problem(one.started, arrived, restored, one.is_open or other.is_open, clock.FAR_AHEAD)


def _may_be_one(group: Group) -> bool:
    """Two different jobs on one day are usual. Two in one minute, or with one description, may be one order."""
    rows = list(dict.fromkeys(entry.row for entry in group))
    if not 1 < len(rows) == len(group) <= _LARGEST_GROUP or len(_description(rows)) > DESCRIPTION_LIMIT:
        return False
    may_differ = _MAY_DIFFER if has_time(rows[0].started) else _MAY_DIFFER - {"description"}
    return all(compare(*pair).different <= may_differ and _fit_in_time(*pair) for pair in combinations(rows, 2))


def _was_joined(group: Group, stored: NewRecord) -> bool:
    """The stored record tells of more than one of the rows, so somebody has answered that they are one."""
    lines = stored.description.split("\n")
    components = {entry.row.component for entry in group} & set(stored.components)
    return len(components) > 1 or len({entry.row.description for entry in group} & set(lines)) > 1


def _description(rows: list[NewRecord]) -> str:
    return "\n".join(dict.fromkeys(row.description for row in rows if row.description))


def _as_one(group: Group) -> FileRecord:
    if len(group) == 1:
        return group[0]
    rows = [entry.row for entry in group]
    values = {
        name: next(filter(_is_told, column), column[0])
        for name, column in zip(FIELDS, zip(*rows, strict=True), strict=False)
    }
    uses: dict[int, Decimal] = defaultdict(Decimal)
    for row in rows:
        for part, quantity in row.parts:
            uses[part] += quantity
    further = {each for row in rows for each in row.components} - {values["component"]}
    values["description"] = _description(rows)
    causes = [entry.row.cause for entry in group if entry.tells_cause]
    values["cause"] = next((each for each in causes if each != FailureCause.WEAR), FailureCause.WEAR.value)
    values["awaiting_parts"] = values["awaiting_parts"] and values["parts_arrived"] is None
    whole = NewRecord(**values, parts=tuple(sorted(uses.items())), further_components=tuple(sorted(further)))
    return replace(group[0], row=whole, has_status=any(entry.has_status for entry in group), tells_cause=bool(causes))


def _is_told(value: object) -> bool:
    return value is not False and value not in EMPTY
