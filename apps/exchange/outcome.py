"""What an import has to say: one result for the command and the page."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from .columns import KINDS


class BadFile(ValidationError):
    """The file as a whole cannot be read."""


class Problem(NamedTuple):
    row: int
    column: str
    value: str
    cause: str
    field: str = ""

    def __str__(self) -> str:
        if not self.column:
            return _("Row %(row)s: %(cause)s") % self._asdict()
        return _("Row %(row)s, column “%(column)s”, value “%(value)s”: %(cause)s") % self._asdict()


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


class Replacement(NamedTuple):
    """A stored value that the file would replace."""

    row: int
    thing: str
    field: str
    before: str
    after: str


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

    @property
    def bad_rows(self) -> int:
        return len({problem.row for problem in self.problems})

    @property
    def summary(self) -> str:
        if self.refused:
            return _("Nothing was stored. Rows to correct: %(count)s.") % {"count": self.bad_rows}
        counts = {**vars(self), "kind": KINDS[self.kind].label}
        if self.stored:
            sentence = _("%(kind)s: %(added)s added, %(updated)s updated, %(unchanged)s already stored.")
        else:
            sentence = _(
                "Only checked, nothing was stored. %(kind)s: %(added)s to add, %(updated)s to update, "
                "%(unchanged)s already stored."
            )
        skipped = " " + _("Bad rows skipped: %(count)s.") % {"count": self.bad_rows} if self.problems else ""
        return sentence % counts + skipped

    @property
    def remarks(self) -> list[str]:
        return [f"{label} ({len(names)}): {listed(names, 50)}" for label, names in self.created.items()] + self.notes
