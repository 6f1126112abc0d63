"""What a document is made of. Every string is plain text, already in the document's language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple

from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.listing import shown

BLANK = "_" * 16
# What XML cannot hold, and the marks that would reverse the text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


class Figure(NamedTuple):
    """A number, how it reads on paper, and the format under which a spreadsheet shows it."""

    value: float
    text: str
    pattern: str


Cell = str | int | float | Decimal | date | Figure | None


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text.replace("\r\n", "\n"))


def text_of(cell: Cell) -> str:
    """Returns the cell's text. None stands for a missing figure, whereas an empty cell is an empty string."""
    if cell is None:
        return formats.MISSING
    return printable(cell.text if isinstance(cell, Figure) else shown(cell))


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: str
    minor: bool = False


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    # Small print, such as the key to a table.
    note: bool = False


@dataclass(frozen=True)
class Formula:
    kind: ClassVar[str] = "formula"
    text: str


class Column(NamedTuple):
    label: str
    # Relative to the table's other columns.
    width: float = 1
    numeric: bool = False
    # For long text. On paper it runs under its row, across the table; on the table's own sheet it is a column.
    below: bool = False


class TableRow(NamedTuple):
    cells: Sequence[Cell]
    strong: bool = False
    # How far the first cell is indented.
    depth: int = 0


@dataclass(frozen=True)
class Table:
    """`name` is for the table's own sheet in a workbook."""

    kind: ClassVar[str] = "table"
    name: str
    columns: Sequence[Column]
    rows: Sequence[TableRow]


Block = Heading | Paragraph | Formula | Table


class Approval(NamedTuple):
    """What is empty is left as a line to fill in by hand."""

    heading: str
    post: str = ""
    name: str = ""

    @property
    def lines(self) -> list[str]:
        return [
            self.heading,
            self.post or BLANK + BLANK[:14],
            f"{BLANK[:12]} {self.name or BLANK}",
            _("___ ____________ 20___"),
        ]


class Signature(NamedTuple):
    post: str = ""
    name: str = ""

    @property
    def parts(self) -> list[str]:
        return [self.post or BLANK + BLANK[:8], BLANK[:12], self.name or BLANK]

    @property
    def captions(self) -> list[str]:
        return [_("(post)"), _("(signature)"), _("(name)")]


@dataclass(frozen=True)
class Document:
    title: str
    # Without an extension.
    file_name: str
    blocks: Sequence[Block]
    # The lines above the title, which name who issues it, and those below.
    issuer: Sequence[str] = ()
    subtitle: Sequence[str] = ()
    approval: Approval | None = None
    signatures: Sequence[Signature] = ()
    # Small print under the signatures.
    imprint: str = ""
    addressee: Sequence[str] = ()
    # The working, on pages of its own after the signatures.
    annex: Sequence[Block] = ()

    @property
    def corner(self) -> list[Sequence[str]]:
        """The groups of lines at the top right."""
        return [lines for lines in (self.addressee, self.approval.lines if self.approval else ()) if lines]
