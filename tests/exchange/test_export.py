import csv
import io

import pytest
from django.core.management import CommandError
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apps.core import text
from apps.exchange import exporting, writing
from apps.exchange.columns import KINDS
from apps.failures.models import Record
from tests.shared import EXAMPLES

AWKWARD = [
    "asset,type,unit,state,since\nX,=Car,DPRCH-1,,\nX,=Car,DPRCH-2,reserve,2022-10-30 03:30+02:00\n",
    "asset,date,engine_hours\nX,2022-01-05 10:00,1.2340\nX,2022-01-05,2\n",
    "unit,asset,part,norm,on_hand,measure,level\nDPRCH-2,X,+Foam,1.5,0.25,л,local\n",
    "asset,started,restored,part,record_group,status,description\nX,2022-01-05 09:00,2022-01-05,A,1,,'NA\n"
    'X,2022-01-05 09:00,,B,1,,\nX,2023-01-05,,,,awaiting_parts,"@a\n""b"""\n',
]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_every_export_imports_back_unchanged_here_and_elsewhere(command, load, form):
    def again(kind):
        rows = exporting.rows(kind)
        return writing.workbook(rows, kind) if form == "xlsx" else "".join(writing.csv_chunks(rows))

    with transaction.atomic():
        for kind in ("units", "assets", "readings", "kits", "records"):
            command("import", EXAMPLES / "region" / f"{kind}.csv")
        assert all(load(file).stored for file in AWKWARD)
        assert load("asset,started\nY,2021-01-01\n", create=True, unit="GU", type="Car").stored
        assert load("unit,type,required,since\nGU,Car,0,\nGU,Car,2,2022-03-01\n").stored
        first, files = [command("export", kind) for kind in KINDS], [again(kind) for kind in KINDS]
        assert [(each.stored, each.added, each.updated) for each in map(load, files)] == [(True, 0, 0)] * len(KINDS)
        transaction.set_rollback(True)
    assert all(load(file).added for file in files)
    assert [command("export", kind) for kind in KINDS] == first
    assert Record.objects.count() == 513


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text("=+-@'\"#,;\n\t NAЇ1", max_size=6).map(text.tidy_lines))
def test_any_text_survives_and_is_never_a_formula(station, load, description):
    with transaction.atomic():
        load("record,asset,started\n1,1052,2023-01-05\n")
        Record.objects.update(description=description)
        file = "".join(writing.csv_chunks(exporting.rows("records")))
        assert not next(csv.DictReader(io.StringIO(file)))["description"].startswith(tuple("=+-@"))
        assert load(file).unchanged == 1
        transaction.set_rollback(True)


def test_an_unknown_unit_is_an_error(station, command):
    with pytest.raises(CommandError, match="Nearest: DPRCH-7"):
        command("export", "assets", "--unit", "DPRCH-8")


def test_the_browsers_csv_keeps_leading_zeros_for_excel(station, owner, client):
    client.force_login(owner)
    assert '"=""00417"""' in client.get("/export/?kind=assets&format=csv").getvalue().decode()
