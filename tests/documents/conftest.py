import io

import docx
import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from tests.analysis.conftest import example, report, station

__all__ = ["example", "report", "station"]

NAMES = ("daily_state", "readiness_report", "kit_justification")


@pytest.fixture
def get(client, owner):
    client.force_login(owner)
    return lambda name, unit, **query: client.get(reverse(name, args=[unit.pk]), query)


def sheets(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def word_file(response):
    return docx.Document(io.BytesIO(response.content))


def word_text(response):
    file = word_file(response)
    cells = [cell for table in file.tables for row in table.rows for cell in row.cells]
    return "\n".join(each.text for each in [*file.paragraphs, *cells])
