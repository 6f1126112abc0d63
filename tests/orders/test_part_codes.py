import io

from django.urls import reverse
from python_calamine import CalamineWorkbook

from apps.orders import requisition_paper
from tests import make
from tests.api.caller import Caller
from tests.orders.ordering import submitted


def test_a_requisition_gives_each_parts_code(cast, client):
    seal, hose = make.line(cast.station, price=100), make.line(cast.station, "Hose", price=5)
    seal.part.code = "00-417"
    seal.part.save()
    made = submitted(cast.station, (seal, 2), (hose, 1))
    client.force_login(cast.officer)
    assert "00-417" in client.get(made.get_absolute_url()).text
    paper = client.get(reverse("requisition_document", args=[made.pk]), {"format": "xlsx"})
    book = CalamineWorkbook.from_filelike(io.BytesIO(paper.getvalue()))
    rows = [row[:7] for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    assert [1, "Hose", "", "pcs", 1, 5, 5] in rows
    assert [2, "Seal", "00-417", "pcs", 2, 100, 200] in rows
    assert ["", "In all", "", "", "", "", 205] in rows
    assert "00-417" in Caller(cast.viewer).get(f"requisitions/{made.pk}").text


def test_a_long_list_of_kits_continues_in_another_row_and_is_counted_once(cast, owner, monkeypatch):
    monkeypatch.setattr(requisition_paper, "KITS_IN_A_ROW", 1)
    made = submitted(cast.region, (make.line(cast.station, price=100), 2), (make.line(cast.neighbour, price=100), 1))
    [table] = [block for block in requisition_paper.document(made, owner).blocks if block.kind == "table"]
    assert [(row.cells[1], row.cells[4]) for row in table.rows] == [
        ("Seal", 3),
        ("Seal (continued)", ""),
        ("In all", ""),
    ]
    assert {row.cells[-1].split(" · ")[0] for row in table.rows[:2]} == {str(cast.station), str(cast.neighbour)}
