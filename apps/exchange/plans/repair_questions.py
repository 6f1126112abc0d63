"""Asking whether two accounts are one repair or two."""

from django.utils.translation import gettext as _

from apps.failures.record_fields import NewRecord

from ..outcome import Question
from .base import ImportPlan
from .record_descriptions import RecordWords

SAME, SEPARATE = "same", "separate"
_TOPIC = "repair"


def is_stored_repair(
    plan: ImportPlan, words: RecordWords, index: int, new: NewRecord, stored: NewRecord, likely: bool
) -> bool:
    text = _("Row %(row)s says “%(new)s”, and the log already has “%(stored)s”. Is this the same repair?")
    choices = [(SAME, _("The same repair: update the stored record")), (SEPARATE, _("Another repair: add a record"))]
    row = plan.table.rows_listed([index])
    said = text % {"row": row, "new": words.account(new), "stored": words.account(stored)}
    return _is_same(plan, words.key(new, index), said, choices if likely else choices[::-1], blocking=True)


def is_number_one_repair(plan: ImportPlan, runs: list[list[int]]) -> bool:
    text = _("These rows repeat an asset’s record number within a year, weeks apart: %(rows)s. What are they?")
    choices = [(SEPARATE, _("Separate repairs")), (SAME, _("One repair with a wrong date: show the rows to correct"))]
    rows = plan.table.rows_listed([index for run in runs for index in run])
    return _is_same(plan, "numbers", text % {"rows": rows}, choices, blocking=True)


def are_copies(plan: ImportPlan, rows: list[int]) -> bool:
    text = _("These rows are identical to an earlier row: %(rows)s. What are they?")
    choices = [(SEPARATE, _("Separate repairs")), (SAME, _("Written twice: take each once"))]
    return _is_same(plan, "identical", text % {"rows": plan.table.rows_listed(rows)}, choices, blocking=False)


def is_one_repair(plan: ImportPlan, words: RecordWords, rows: list[int], first: NewRecord) -> bool:
    text = _("Rows %(rows)s start together (%(record)s). How many repairs is this?")
    said = text % {"rows": plan.table.rows_listed(rows), "record": words.name(first)}
    return _is_same(plan, f"rows-{words.key(first, rows[0])}", said, _how_many(), blocking=False)


def is_each_group_one_repair(plan: ImportPlan, rows: list[int]) -> bool:
    text = _("Rows of one asset start together: %(rows)s. How many repairs is each such group?")
    return _is_same(plan, "rows", text % {"rows": plan.table.rows_listed(rows)}, _how_many(), blocking=False)


def _how_many() -> list[tuple[str, str]]:
    return [(SEPARATE, _("Separate repairs")), (SAME, _("One repair"))]


def _is_same(plan: ImportPlan, key: str, text: str, choices: list[tuple[str, str]], blocking: bool) -> bool:
    return plan.ask(Question(f"{_TOPIC}:{key}", _TOPIC, text, choices, blocking, SEPARATE)) == SAME
