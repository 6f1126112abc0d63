"""A document as DOCX, on A4 with the margins of Ukrainian office papers."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from django.utils import timezone
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT as Vertical
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from .layout import TEXT_WIDTH_MM, lay_out
from .model import Block, Document, Formula, Heading, Signature, Table, printable, text_of

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
LOCALES = {"uk": "uk-UA", "en": "en-GB"}
_CENTRED = {"alignment": Align.CENTER}
# By name: the size in points, whether it is bold, and the paragraph's format.
_STYLES: dict[str, tuple[float, bool, dict[str, Any]]] = {
    "Normal": (12, False, {"space_after": Pt(0), "line_spacing": 1}),
    "Issuer": (12, True, _CENTRED),
    "Approval": (12, False, {"left_indent": Mm(95), "space_after": Pt(4)}),
    "Addressee": (12, False, {"left_indent": Mm(95), "space_after": Pt(4)}),
    "Title": (14, True, _CENTRED | {"space_before": Pt(14), "space_after": Pt(2)}),
    "Subtitle": (12, False, _CENTRED),
    "Heading 1": (12, True, {"space_before": Pt(12), "space_after": Pt(4), "keep_with_next": True}),
    "Heading 2": (11, True, {"space_before": Pt(10), "space_after": Pt(2), "keep_with_next": True}),
    "Body Text": (12, False, {"alignment": Align.JUSTIFY, "first_line_indent": Mm(10), "space_after": Pt(3)}),
    "Note": (9.5, False, {"space_before": Pt(4), "space_after": Pt(4)}),
    "Formula": (10.5, False, {"left_indent": Mm(10), "space_after": Pt(2)}),
    "Cell": (9, False, {}),
    "Number Cell": (9, False, {"alignment": Align.RIGHT}),
    "Head Cell": (8, True, _CENTRED | {"keep_with_next": True}),
    "Signature": (12, False, {"space_before": Pt(24), "keep_with_next": True}),
    "Signature Caption": (8, False, {"keep_with_next": True}),
    "Footer": (10, False, _CENTRED),
}


def render(document: Document, language: str) -> bytes:
    writer = _Writer(document.title, LOCALES[language])
    for line in document.issuer:
        writer.paragraph(line, "Issuer")
    approval = document.approval.lines if document.approval else []
    for style, lines in (("Addressee", document.addressee), ("Approval", approval)):
        if written := [writer.paragraph(line, style) for line in lines]:
            written[0].paragraph_format.space_before = Pt(14)
    writer.paragraph(document.title, "Title")
    if written := [writer.paragraph(line, "Subtitle") for line in document.subtitle]:
        written[-1].paragraph_format.space_after = Pt(8)
    for block in document.blocks:
        last = writer.block(block)
        if block is document.blocks[-1] and last is not None:  # a signature never stands alone on a page
            last.paragraph_format.keep_with_next = True
    for signature in document.signatures:
        writer.signature(signature)
    writer.paragraph(document.imprint, "Note").paragraph_format.space_before = Pt(14)
    for block in document.annex:
        paragraph = writer.block(block)
        if block is document.annex[0]:
            paragraph.paragraph_format.page_break_before = True
    content = io.BytesIO()
    writer.file.save(content)
    return content.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _row_across(grid: Any) -> Any:
    """Returns its one cell. The library's own merging searches the whole table each time."""
    row = grid.add_row()
    row._tr.get_or_add_trPr().append(_element("cantSplit"))
    first, *rest = row.cells
    for cell in rest:
        row._tr.remove(cell._tc)
    first._tc.grid_span, first.width = len(rest) + 1, Mm(TEXT_WIDTH_MM)
    return first


class _Writer:
    def __init__(self, title: str, locale: str) -> None:
        self.file = docx.Document()
        about = self.file.core_properties
        about.title, about.language = printable(title)[:255], locale
        about.author = about.comments = ""
        about.created = about.modified = timezone.now()
        for language in self.file.styles.element.xpath("//w:lang"):
            language.set(qn("w:val"), locale)
        self.style_ids = {name: self._define(name, *look) for name, look in _STYLES.items()}
        page = self.file.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin, page.right_margin, page.top_margin, page.bottom_margin = Mm(30), Mm(10), Mm(20), Mm(20)
        footer = page.footer.paragraphs[0]
        footer._p.append(_element("fldSimple", instr="PAGE"))
        footer.add_run(" / ")
        footer._p.append(_element("fldSimple", instr="NUMPAGES"))
        # Inserting before a known paragraph takes constant time; appending searches the whole body.
        self.end = self.file.add_paragraph(style="Cell")

    def _define(self, name: str, size: float, bold: bool, layout: dict[str, Any]) -> str:
        styles = self.file.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        # The library's template has theme fonts, colours and a ruled title.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:numPr"):
            inherited.getparent().remove(inherited)
        if name != "Normal":
            style.base_style = styles["Normal"]
        # A DOCX names its font and does not carry it. Office programs all have this one, or a twin of its widths.
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), bold
        style.font.color.rgb = RGBColor(0, 0, 0)
        for key, value in layout.items():
            setattr(style.paragraph_format, key, value)
        return style.style_id

    def _fill(self, paragraph: Any, text: str, style: str, bold: bool = False) -> Any:
        paragraph._p.style = self.style_ids[style]  # the public setter searches every style each time
        run = paragraph.add_run(printable(text))
        if bold:
            run.bold = True
        return paragraph

    def paragraph(self, text: str, style: str) -> Any:
        return self._fill(self.end.insert_paragraph_before(), text, style)

    def block(self, block: Block) -> Any:
        """Returns the paragraph, if it is one."""
        if isinstance(block, Table):
            return self.table(block)
        if isinstance(block, Heading):
            return self.paragraph(block.text, "Heading 2" if block.minor else "Heading 1")
        if isinstance(block, Formula):
            return self.paragraph(block.text, "Formula")
        return self.paragraph(block.text, "Note" if block.note else "Body Text")

    def _grid(self, shares: Sequence[float]) -> Any:
        grid = self.file.add_table(0, len(shares))
        self.end._p.addprevious(grid._tbl)
        grid.autofit = False
        for column, share in zip(grid.columns, shares, strict=True):
            column.width = Mm(share * TEXT_WIDTH_MM)
        return grid

    def table(self, table: Table) -> None:
        columns, shares, lines = lay_out(table)
        grid = self._grid(shares)
        grid.style = "Table Grid"
        margins = _element("tblCellMar")
        margins.extend(_element(side, w="45", type="dxa") for side in ("left", "right"))
        grid._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
        head = grid.add_row()
        head._tr.get_or_add_trPr().extend([_element("cantSplit"), _element("tblHeader")])
        for cell, column in zip(head.cells, columns, strict=True):
            cell.vertical_alignment = Vertical.CENTER
            self._fill(cell.paragraphs[0], column.label, "Head Cell")
        for row, cells, below in lines:
            line = grid.add_row()
            line._tr.get_or_add_trPr().append(_element("cantSplit"))
            paragraphs = [
                self._fill(cell.paragraphs[0], text_of(value), "Number Cell" if column.numeric else "Cell", row.strong)
                for cell, value, column in zip(line.cells, cells, columns, strict=True)
            ]
            if row.depth:
                paragraphs[0].paragraph_format.left_indent = Mm(3 * row.depth)
            if below:
                paragraphs[0].paragraph_format.keep_with_next = True
                self._fill(_row_across(grid).paragraphs[0], below, "Cell")
        self.paragraph("", "Cell")

    def signature(self, signature: Signature) -> None:
        grid = self._grid([0.45, 0.22, 0.33])
        for texts, style in ((signature.parts, "Signature"), (signature.captions, "Signature Caption")):
            for cell, text in zip(grid.add_row().cells, texts, strict=True):
                cell.vertical_alignment = Vertical.BOTTOM
                self._fill(cell.paragraphs[0], text, style)
