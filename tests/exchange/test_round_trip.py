"""Whatever is stored, its export makes the same data elsewhere and changes nothing here."""

import csv
import io
from datetime import UTC, datetime, timedelta

import pytest
from django.db import transaction
from django.utils import translation
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from apps.core import text
from apps.core.numbers import write_number
from apps.exchange import cells, exporting, writing
from apps.exchange.columns import KINDS
from apps.exchange.reading import delimited, workbooks
from apps.exchange.reading.grid import Extent

AWKWARD = [
    *("=1+1", "+380", "-5", "@a", "'", "''=", '="7"', "#N/A", "#REF!", "Err:502", "NA", "-", "00417", "1E5", "1-2"),
    *("12345678901234567890", "1,5", "a;b", 'a "b"', "<r>x</r>", "_x000D_", "TRUE", "Ґудзик’", "5 бер", "a\tb\nc"),
]
PROSE = st.sampled_from(AWKWARD) | st.text("=+-@'\"#,;|<&\n\t NAЇ01.", min_size=1, max_size=6).map(text.tidy_lines)
NAMES = PROSE.map(text.tidy).filter(bool)
AMOUNTS = st.decimals(1, 9999, places=3).map(write_number)
# Around the hour that the clocks repeated, and anywhere in two years.
MOMENTS = (st.integers(-7200, 7200) | st.integers(-(10**7), 5 * 10**7)).map(
    lambda seconds: datetime(2022, 10, 30, 1, tzinfo=UTC) + timedelta(seconds=seconds)
)


def written(rows, form):
    if form == "xlsx":
        return writing.workbook(rows, "Sheet")
    with translation.override("uk" if form == "csv uk" else "en"):
        return "".join(writing.csv_chunks(rows, for_excel=form != "csv")).encode()


FORMS = pytest.mark.parametrize("form", ["csv", "csv en", "csv uk", "xlsx"])


@FORMS
@settings(max_examples=3, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(NAMES, min_size=8, max_size=8), PROSE, AMOUNTS, MOMENTS)
@example(
    ["00417", "=1+1", "1-2", "NA", "12345678901234567890", "@a", "#N/A", "-5"],
    "'",
    "1.2340",
    datetime(2022, 10, 30, 1, tzinfo=UTC),
)
def test_every_kind_imports_back_unchanged(load, form, names, prose, amount, moment):
    code, name, number, model, kit, part, component, record = names
    start, end = moment.isoformat(), (moment + timedelta(hours=5)).isoformat()
    files = [
        {"code": code, "name": name, "delivery_hours": amount},
        {"asset": number, "type": model, "unit": code},
        {"asset": number, "date": start, "engine_hours": amount},
        {"unit": code, "kit": kit, "part": part, "measure": "л", "norm": amount, "on_hand": amount},
        {"asset": number, "started": start, "restored": end, "record": record, "component": component}
        | {"part": part, "quantity": amount, "description": prose},
        {"unit": code, "type": model, "required": "2"},
    ]
    with transaction.atomic():
        with transaction.atomic():
            for file in files:
                outcome = load(written([list(file), list(file.values())], "csv"))
                assert (outcome.problems, outcome.added) == ([], 1)
            first = [list(exporting.rows(kind)) for kind in KINDS]
            exports = [written(rows, form) for rows in first]
            assert [(each.unchanged, each.added, each.updated) for each in map(load, exports)] == [(1, 0, 0)] * len(
                KINDS
            )
            transaction.set_rollback(True)
        assert [load(file).added for file in exports] == [1] * len(KINDS)
        assert [list(exporting.rows(kind)) for kind in KINDS] == first
        transaction.set_rollback(True)
    assert dict(zip(*first[list(KINDS).index("records")], strict=True))["description"] == prose


@FORMS
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(PROSE.filter(bool), min_size=1, max_size=20))
@example(AWKWARD)
def test_any_text_reads_back_as_it_was(form, values):
    content = written([["part", "kit"], *([value, "x"] for value in values)], form)
    if form == "xlsx":
        grid = workbooks.read(content, "", "", Extent()).grids["Sheet"]
    else:
        grid = delimited.read(content, "", lambda row: 2 * ("part" in row))
    assert [cells.content(row[0]) for row in grid.rows[1:]] == values


def test_a_workbook_shows_text_without_an_apostrophe_and_figures_as_numbers():
    rows = [["part", "norm"], ["=1+1", "2.5"], ["-5", "багато"], ["00417", "1.234"]]
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(written(rows, "xlsx"))).get_sheet_by_index(0)
    assert sheet.to_python()[1:] == [["=1+1", 2.5], ["-5", "багато"], ["00417", "1.234"]]


def test_csv_for_excel_keeps_numbers_that_are_names():
    rows = [["asset", "date", "odometer_km"], ["00417", "2023-03-05", "1.5"], ["1052", "", ""], ["=A1", "", ""]]
    assert list(csv.reader(io.StringIO(written(rows, "csv uk").decode()), delimiter=";"))[1:] == [
        ['="00417"', "2023-03-05", "1,5"],
        ["1052", "", ""],
        ["'=A1", "", ""],
    ]
    assert written(rows, "csv").splitlines()[1] == b"00417,2023-03-05,1.5"
