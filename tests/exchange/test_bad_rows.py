import csv
import io
from datetime import datetime

import pytest
import xlsxwriter
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from apps.exchange import writing
from apps.failures.models import Record
from tests import make

LOG = (
    "Журнал\nasset,started,record,part,description\n1052,2023-01-05,1,Ремінь,ok\n"
    "00417,never,2,Ремінь,=1+1\n00417,2023-01-06,2,Фільтр,-\n"
)


def rows_of(content):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()


def test_skipped_rows_are_downloaded_corrected_and_imported(officer):
    officer.send(LOG)
    assert officer.counts == (1, 0, 0, 2)
    before = rows_of(officer.bad_rows())
    assert "Bad rows skipped: 2" in officer.press("import").text
    header, bad, sibling = rows_of(officer.bad_rows())
    assert before == [header, bad, sibling]
    assert header == ["asset", "started", "record", "part", "description", "Why the row was refused"]
    assert (bad[:5], sibling[0]) == (["00417", "never", "2", "Ремінь", "=1+1"], "00417")
    assert bad[5].startswith("Row 4, column “started”")

    officer.send(officer.bad_rows(), "again.xlsx")
    assert rows_of(officer.bad_rows())[0] == header
    bad[1], sibling[4] = "2023-01-06", ""
    officer.send(writing.workbook([header, bad, sibling], "fixed"), "fixed.xlsx")
    officer.press("import")
    assert Record.objects.get(asset__number="00417").uses.count() == 2


def test_a_workbook_keeps_its_dates_and_numbers(officer):
    content, row = io.BytesIO(), ["9", datetime(2023, 4, 3, 10, 30), 1.234]
    with xlsxwriter.Workbook(content, {"default_date_format": "mm/dd/yy hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["asset", "date", "odometer_km"])
        sheet.write_row(1, 0, row)
    officer.send(content.getvalue(), "a.xlsx")
    assert rows_of(officer.bad_rows())[1][:3] == row


def test_a_row_with_too_many_cells_stays_refused_until_mended(officer):
    officer.send("asset,date,odometer_km\n1052,2023-01-05,1,5\n")
    officer.send(officer.bad_rows())
    assert officer.counts == (0, 0, 0, 1)


def test_rows_that_turn_bad_after_the_preview_join_the_file(cast, officer):
    officer.send("asset,started\n1052,2023-01-05\n417,2023-01-05\n1052,never\n")
    make.asset(cast.station, number="0417")
    officer.press("import")
    assert [row[0] for row in rows_of(officer.bad_rows())[1:]] == ["417", "1052"]


def test_the_command_writes_them(officer, command, tmp_path):
    source, target = tmp_path / "log.csv", tmp_path / "bad.csv"
    source.write_text(LOG, "utf-8")
    for path, cause in ((source, "overwrite"), (tmp_path / "no" / "bad.csv", "cannot be written")):
        with pytest.raises(CommandError, match=cause):
            command("import", source, "--skip-bad", "--bad-rows", path)
    with pytest.raises(CommandError, match="Nothing was stored"):
        command("import", source, "--bad-rows", target)
    assert not Record.objects.exists()
    assert [row[4] for row in csv.reader(io.StringIO(target.read_text("utf-8-sig")))] == ["description", "'=1+1", ""]
    target.write_text(target.read_text("utf-8").replace("never", "2023-01-06"), "utf-8")
    command("import", target)
    assert Record.objects.get().description == "=1+1"
    command("import", source, "--skip-bad", "--bad-rows", tmp_path / "bad.xlsx")
    assert len(rows_of((tmp_path / "bad.xlsx").read_bytes())) == 3
