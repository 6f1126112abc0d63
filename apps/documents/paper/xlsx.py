"""A document as a workbook: the paper on the first sheet, then each table alone, to sort and filter."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise
from typing import Any

from django.utils.translation import gettext as _

from apps.core.workbooks import Workbook

from .layout import Layout, lay_out
from .model import Block, Cell, Document, Figure, Formula, Heading, Table, printable, text_of

# The page's width in a spreadsheet's characters, and where the top right corner and a signature's parts begin.
WIDTH = 96
CORNER_EDGE = 56
SIGNATURE_EDGES = (0, 44, 64, WIDTH)
TALLEST_ROW = 409


def render(document: Document) -> bytes:
    book = Workbook()
    tables = [block for block in (*document.blocks, *document.annex) if isinstance(block, Table)]
    edges = {CORNER_EDGE, *SIGNATURE_EDGES, *(edge for table in tables for edge in _edges(lay_out(table)))}
    paper = _Sheet(book, _("Document"), sorted(edges))
    for line in document.issuer:
        paper.text(line, align="center", bold=True)
    paper.skip()
    for lines in document.corner:
        for line in lines:
            paper.line([line], (CORNER_EDGE, WIDTH), [{"font_size": 11}])
        paper.skip()
    paper.text(document.title, align="center", bold=True, font_size=14)
    for line in document.subtitle:
        paper.text(line, align="center")
    for block in document.blocks:
        paper.block(block)
    for signature in document.signatures:
        paper.skip(24)
        paper.line(signature.parts, SIGNATURE_EDGES, [{"font_size": 11, "valign": "bottom"}] * 3)
        paper.line(signature.captions, SIGNATURE_EDGES, [{"font_size": 8}] * 3)
    paper.skip()
    paper.text(document.imprint, font_size=9)
    if document.annex:
        paper.sheet.set_h_pagebreaks([paper.row])
    for block in document.annex:
        paper.block(block)
    for number, table in enumerate(tables, 1):
        flat = lay_out(replace(table, columns=[column._replace(below=False) for column in table.columns]))
        # Long text needs room that the paper gave it under the row.
        width = WIDTH + WIDTH // 2 * any(column.below for column in table.columns)
        alone = _Sheet(book, f"{number}. {table.name}", _edges(flat, width))
        alone.table(flat, alone.edges)
        alone.sheet.repeat_rows(0)
        alone.sheet.freeze_panes(1, 0)
    return book.content()


def _edges(table: Layout, width: int = WIDTH) -> list[int]:
    edges = [0]
    for share in accumulate(table.shares):
        edges.append(max(round(share * width), edges[-1] + 1))
    return edges


class _Sheet:
    """Its columns lie between `edges`, so tables of different widths can share it."""

    def __init__(self, book: Workbook, name: str, edges: Sequence[int]) -> None:
        self.book, self.edges, self.row = book, edges, 0
        self.sheet = book.sheet(name, [])
        for column, (left, right) in enumerate(pairwise(edges)):
            self.sheet.set_column_pixels(column, column, 7 * (right - left))
        self.sheet.hide_gridlines(2)
        self.sheet.set_margins(left=1.0, right=0.4, top=0.8, bottom=0.8)
        self.sheet.set_footer("&C&P / &N")

    def skip(self, points: int = 8) -> None:
        self.sheet.set_row(self.row, points)
        self.row += 1

    def text(self, text: str, **style: Any) -> None:
        self.line([text], (0, WIDTH), [{"font_size": 11} | style])

    def block(self, block: Block) -> None:
        if isinstance(block, Table):
            layout = lay_out(block)
            self.table(layout, _edges(layout))
            self.skip(4)
        elif isinstance(block, Heading):
            self.skip()
            self.text(block.text, bold=True, font_size=11 if block.minor else 12)
        elif isinstance(block, Formula):
            self.text(block.text, indent=2, font_size=10)
        else:
            self.text(block.text, font_size=9 if block.note else 11)

    def table(self, table: Layout, edges: Sequence[int]) -> None:
        ruled = {"border": 1, "font_size": 9}
        heading = ruled | {"bold": True, "align": "center", "valign": "vcenter"}
        self.line([column.label for column in table.columns], edges, [heading] * len(table.columns))
        for row, cells, below in table.lines:
            styles: list[dict[str, Any]] = [
                ruled | {"bold": row.strong, "align": "right" if column.numeric else "left"} for column in table.columns
            ]
            styles[0]["indent"] = row.depth
            self.line(cells, edges, styles)
            if below:
                self.line([below], (edges[0], edges[-1]), [ruled])

    def line(self, cells: Sequence[Cell], edges: Sequence[int], styles: Sequence[dict[str, Any]]) -> None:
        height = 0.0
        for cell, (left, right), given in zip(cells, pairwise(edges), styles, strict=True):
            style = {"font_name": "Times New Roman", "text_wrap": True} | given
            first, last = bisect_left(self.edges, left), bisect_left(self.edges, right) - 1
            if last > first:
                self.sheet.merge_range(self.row, first, self.row, last, "", self.book.style(**style))
            if isinstance(cell, Figure):
                self.book.write(self.sheet, self.row, first, cell.value, **style, num_format=cell.pattern)
            else:
                value = text_of(cell) if cell is None else printable(cell) if isinstance(cell, str) else cell
                self.book.write(self.sheet, self.row, first, value, **style)
            height = max(height, _height(cell, right - left - 2 * given.get("indent", 0), given["font_size"]))
        self.sheet.set_row(self.row, min(height, TALLEST_ROW))
        self.row += 1


def _height(cell: Cell, width: int, font_size: int) -> float:
    """Spreadsheets do not fit a row to merged cells, so its lines are estimated."""
    room, lines = max(width * 10.5 / font_size - 1, 1), 0
    for paragraph in [""] if isinstance(cell, datetime) else text_of(cell).split("\n"):
        used, lines = 0.0, lines + 1
        for word in paragraph.split(" "):
            if used and used + len(word) > room:
                used, lines = 0, lines + 1
            overflow = max(math.ceil(len(word) / room) - 1, 0)
            used, lines = used + len(word) - overflow * room + 1, lines + overflow
    return lines * font_size * 1.25 + 3
