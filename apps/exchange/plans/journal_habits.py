"""Habits of a journal kept by hand, put into the plain form that the rest of the import reads."""

from django.utils.translation import gettext as _

from .. import cells, vocabulary
from ..outcome import Question
from ..table import Table
from .base import ImportPlan

# What a row that only adds a part leaves to the row above it.
_OF_THE_REPAIR = (
    *("asset", "plate", "type", "unit", "record", "record_group", "kind", "status"),
    *("started", "started_time", "restored", "restored_time"),
)


def settle(plan: ImportPlan) -> None:
    _carry_down(plan)
    _leave_open(plan.table)


def _carry_down(plan: ImportPlan) -> None:
    """A repair's second part often stands on a row of its own, with no asset or date."""
    table = plan.table
    table.continued = rows = table.continued or _continuing(table)
    if not rows:
        return
    asked = _("These rows name a part, but no asset or date: %(rows)s. Do they belong to the repair above?")
    choices = [("above", _("Yes, they are its further parts")), ("apart", _("No, I shall correct those rows"))]
    question = Question("repair:continued", "repair", asked % {"rows": table.rows_listed(rows)}, choices, True, "above")
    if plan.ask(question) != "above":
        return
    for field in filter(table.__contains__, _OF_THE_REPAIR):
        column, filled = table.written(field), dict[int, object]()
        for index in rows:
            if cells.is_blank(column[index]):
                filled[index] = filled.get(index - 1, column[index - 1])
        table.rewrite(field, filled)


def _continuing(table: Table) -> list[int]:
    if "part" not in table or all(started := table.written("started")):
        return []
    assets, parts = table.written("asset"), table.written("part")
    return [
        index
        for index in range(1, len(table))
        if cells.is_blank(started[index])
        and (cells.is_blank(assets[index]) or table.options.asset)
        and not cells.is_blank(parts[index])
        and table.numbers[index] == table.numbers[index - 1] + 1
    ]


def _leave_open(table: Table) -> None:
    """«в ремонті» in place of the day of restoration is the record's status."""
    if "restored" not in table:
        return
    ends = table.written("restored")
    words = {cell for cell in ends if type(cell) is str and cell[:1].isalpha()}
    if words := {w for w in words if vocabulary.is_known("status", w) and vocabulary.meaning("status", w) != "closed"}:
        statuses = table.written("status")
        rows = [index for index, cell in enumerate(ends) if cell in words]
        table.rewrite("status", {index: ends[index] for index in rows if cells.is_blank(statuses[index])})
        table.rewrite("restored", dict.fromkeys(rows, ""))
