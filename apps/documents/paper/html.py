"""A document as the sheet of a page to print."""

from typing import Any

from django.template.loader import render_to_string

from .model import Document, Table, text_of


def render(document: Document, language: str) -> str:
    blocks = [(block, _laid_out(block) if isinstance(block, Table) else None) for block in document.blocks]
    return render_to_string("documents/paper.html", {"document": document, "blocks": blocks, "language": language})


def _laid_out(table: Table) -> dict[str, Any]:
    numeric = [column.numeric for column in table.columns]
    return {
        "widths": [f"{share:.2%}" for share in table.shares],
        "rows": [(row, list(zip(map(text_of, row.cells), numeric, strict=True))) for row in table.rows],
    }
