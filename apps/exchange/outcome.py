"""What an import has to say: one result for the command and the page."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .columns import KINDS
from .reading import row_numbers
from .reading.row_numbers import RowNumber

WORKBOOK = "workbook"  # the kind of an import of several kinds
COUNTS = ("added", "updated", "unchanged")


class BadFile(ValidationError):
    """The file as a whole cannot be read."""


class Problem(NamedTuple):
    row: int
    column: str
    value: str
    cause: str
    field: str = ""
    sheet: str = ""

    @property
    def place(self) -> str:
        return row_numbers.place(self.row, self.sheet)

    def __str__(self) -> str:
        names = self._asdict() | {"row": self.place}
        if not self.column:
            return _("Row %(row)s: %(cause)s") % names
        return _("Row %(row)s, column “%(column)s”, value “%(value)s”: %(cause)s") % names


class Question(NamedTuple):
    """What only a person can settle. The answer comes back in `Options.answers`, under `key`.

    The key must be the same each time the file is checked. A question stays in the outcome once it is answered.
    """

    key: str
    # "part", "repair", "asset", "column" or "structure". The questions of one topic are shown together.
    topic: str
    text: str
    # Each choice's value and label. The first is the one proposed.
    choices: list[tuple[str, str]]
    # Without an answer nothing is stored. Otherwise the import goes on with `taken`, and says so.
    blocking: bool = True
    # The value in force: the answer, or what is done without one.
    taken: str = ""
    # How many rows or pieces it concerns. The weightiest is asked first.
    weight: float = 0

    def answered(self, answers: dict[str, str]) -> "Question":
        """An answer that is not one of the choices must not pass for the usual one."""
        if self.key not in answers:
            return self
        if answers[self.key] in dict(self.choices):
            return self._replace(taken=answers[self.key], blocking=False)
        return self._replace(blocking=True)


class Replacement(NamedTuple):
    """A stored value that the file would replace."""

    row: int
    thing: str
    field: str
    before: str
    after: str
    sheet: str = ""

    @property
    def place(self) -> str:
        return row_numbers.place(self.row, self.sheet)

    def __str__(self) -> str:
        return _("Row %(row)s, %(thing)s, %(field)s: “%(before)s” → “%(after)s”") % (
            self._asdict() | {"row": self.place}
        )


class Tally(NamedTuple):
    """What became of one table."""

    kind: str
    sheets: list[str]
    added: int
    updated: int
    unchanged: int


def listed(items: Iterable[object], limit: int = 20) -> str:
    names = [str(item) for item in items]
    shown = ", ".join(names[:limit])
    if len(names) <= limit:
        return shown
    return _("%(names)s and %(count)s more") % {"names": shown, "count": len(names) - limit}


@dataclass
class Outcome:
    kind: str
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    created: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    refused: bool = False
    stored: bool = False
    batch: int | None = None
    questions: list[Question] = field(default_factory=list)
    replacements: list[Replacement] = field(default_factory=list)
    tables: list[Tally] = field(default_factory=list)

    def include(self, table: "Outcome", sheets: list[str]) -> None:
        self.tables.append(Tally(table.kind, sheets, table.added, table.updated, table.unchanged))
        for name in COUNTS:
            setattr(self, name, getattr(self, name) + getattr(table, name))
        for label, names in table.created.items():
            self.created[label] += names
        self.replacements += [
            each._replace(row=int(each.row), sheet=each.row.sheet) if isinstance(each.row, RowNumber) else each
            for each in table.replacements
        ]

    @property
    def bad_rows(self) -> int:
        return len({(problem.sheet, problem.row) for problem in self.problems})

    @property
    def unanswered(self) -> list[Question]:
        return [question for question in self.questions if question.blocking]

    @property
    def summary(self) -> str:
        if self.refused and (self.problems or not self.unanswered):
            return _("Nothing was stored. Rows to correct: %(count)s.") % {"count": self.bad_rows}
        if self.refused:
            return _("Nothing was stored. Questions to answer: %(count)s.") % {"count": len(self.unanswered)}
        if self.stored:
            sentences, each = [], _("%(kind)s: %(added)s added, %(updated)s updated, %(unchanged)s already stored.")
        else:
            sentences = [_("Only checked, nothing was stored.")]
            each = _("%(kind)s: %(added)s to add, %(updated)s to update, %(unchanged)s already stored.")
        tables = self.tables or [Tally(self.kind, [], self.added, self.updated, self.unchanged)]
        for kind in dict.fromkeys(table.kind for table in tables):
            counts = {name: sum(getattr(table, name) for table in tables if table.kind == kind) for name in COUNTS}
            sentences.append(each % {**counts, "kind": KINDS[kind].label})
        if self.problems:
            sentences.append(_("Bad rows skipped: %(count)s.") % {"count": self.bad_rows})
        return " ".join(sentences)

    @property
    def remarks(self) -> list[str]:
        return [f"{label} ({len(names)}): {listed(names, 50)}" for label, names in self.created.items()] + self.notes
