"""A document as the sheet of a page to print."""

import re
from typing import Any

from django.template.loader import render_to_string
from django.utils.html import escape
from django.utils.safestring import SafeString

from .layout import LONGEST_WORD, lay_out, words
from .model import Block, Document, Paragraph, Table, text_of

# A browser would break "АЦ-40" or "00-417" at the hyphen, and "з/п" at the slash.
_CODE = re.compile(r"(?<![\w/.-])(?=[\w/.-]*\d)[\w/.]+(?:-[\w/.]+)+|\b\w/\w\b")


def render(document: Document, language: str) -> str:
    blocks = list(map(_shown, document.blocks))
    # The last paragraph goes with the signatures, so that they never stand alone on a page.
    last = [blocks.pop()] if blocks and isinstance(blocks[-1][0], Paragraph) else []
    parts = {"blocks": blocks, "last": last, "annex": list(map(_shown, document.annex))}
    return render_to_string("documents/paper.html", {"document": document, "language": language, **parts})


def _shown(block: Block) -> tuple[Block, Any]:
    return block, _table(block) if isinstance(block, Table) else _unbroken(block.text)


def _unbroken(text: str) -> SafeString:
    def whole(code: re.Match[str]) -> str:
        return f'<span class="nowrap">{code[0]}</span>' if len(code[0]) <= LONGEST_WORD else code[0]

    return SafeString(_CODE.sub(whole, escape(text)) if "-" in text or "/" in text else escape(text))


def _cell(text: str) -> SafeString:
    if len(text) > LONGEST_WORD and max(map(len, words(text))) > LONGEST_WORD:
        return SafeString(f'<span class="long">{_unbroken(text)}</span>')
    return _unbroken(text)


def _table(table: Table) -> dict[str, Any]:
    columns, shares, lines = lay_out(table)
    return {
        "headings": [_unbroken(column.label) for column in columns],
        "widths": [f"{share:.2%}" for share in shares],
        # On a phone, rows of words become cards. A grid of figures reads better scrolled sideways.
        "as_cards": sum(not column.numeric for column in columns) > 1 or len(columns) < len(table.columns),
        "lines": [
            (row, list(zip(map(_cell, map(text_of, cells)), columns, strict=True)), _cell(below))
            for row, cells, below in lines
        ],
    }
