"""A document as plain data, and its forms: a page to print, XLSX and DOCX. Nothing here knows what it is about."""

from .model import Approval, Block, Column, Document, Figure, Formula, Heading, Paragraph, Signature, Table, TableRow
from .responses import Refusal, respond

__all__ = [
    "Approval",
    "Block",
    "Column",
    "Document",
    "Figure",
    "Formula",
    "Heading",
    "Paragraph",
    "Refusal",
    "Signature",
    "Table",
    "TableRow",
    "respond",
]
