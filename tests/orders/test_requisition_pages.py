import io

import docx
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from apps.analysis.engine.kits import commitments
from apps.orders import workflow
from apps.orders.forms import requisitions
from apps.orders.models import Requisition, RequisitionStatus
from tests import make
from tests.api.caller import Caller
from tests.orders.ordering import approved, deliver, drafted, stock, submitted


def url(name, requisition):
    return reverse(f"requisition_{name}", args=[requisition.pk])


def filled(response, **typed):
    """The form on the page, as a browser would send it."""
    values = {field.name: field.value() for field in response.context["form"]}
    return {name: value for name, value in values.items() if value not in (None, False)} | typed


def send(client, address, **typed):
    return client.post(address, filled(client.get(address), **typed))


@pytest.mark.each_database
def test_one_officer_at_a_lone_station_finishes_the_flow(cast, client):
    seal, hose = make.line(cast.station, price=10), make.line(cast.station, "Hose", on_hand=0)
    made = drafted(cast.station, (seal, 2), (hose, 1))
    first, second = (item.pk for item in made.items.order_by("pk"))
    client.force_login(cast.officer)
    assert "whole pieces" in send(client, url("edit", made), **{f"quantity-{first}": "1.5"}).text
    send(client, url("edit", made), note="Soon", **{f"quantity-{first}": "1 200", f"quantity-{second}": "0"})
    assert "UAH 12,000.00" in client.get(made.get_absolute_url()).text
    for name in ("submit", "approve"):
        assert send(client, url(name, made)).status_code == 302
    assert "cannot be done now" in client.get(url("edit", made), follow=True).text
    assert "Book a stocktake first" in send(client, url("receive", made)).text
    form = filled(client.get(url("receive", made)), uncounted_were_empty="on")
    assert [client.post(url("receive", made), form).status_code for _twice in range(2)] == [302, 302]
    assert (stock(seal), Requisition.objects.get().status) == ([1200], RequisitionStatus.RECEIVED)
    log = client.get(reverse("unit_changes", args=[cast.station.pk])).text
    assert "1200 × 10.00" in log
    assert "Received in full" in log


def test_a_warning_must_be_confirmed_as_it_stands(cast, client):
    line = make.line(cast.station)
    late = drafted(cast.station, (line, 2))
    client.force_login(cast.officer)
    stale = filled(client.get(url("submit", late)), still_needed="on")
    submitted(cast.station, (line, 2))
    warned = client.post(url("submit", late), stale)
    assert "has ordered 2 since" in warned.text
    assert client.post(url("submit", late), filled(warned, still_needed="on")).status_code == 302


def test_two_people_booking_one_delivery_are_told(cast, client):
    line = make.line(cast.station, on_hand=0)
    made = approved(cast.station, (line, 5))
    client.force_login(cast.officer)
    form = filled(client.get(url("receive", made)), **{f"quantity-{made.items.get().pk}": "2"})
    deliver(made, 2)
    told = client.post(url("receive", made), form)
    assert "Somebody booked these items" in told.text
    assert stock(line) == [2]
    client.post(url("receive", made), filled(told))
    assert stock(line) == [4]


def test_a_sheet_sent_twice_does_not_book_the_next(cast, client, monkeypatch):
    monkeypatch.setattr(requisitions, "SHEET", 1)
    lines = [make.line(cast.station, name, on_hand=0) for name in "AB"]
    made = approved(cast.station, *((line, 1) for line in lines))
    client.force_login(cast.officer)
    form = filled(client.get(url("receive", made)))
    for _twice in range(2):
        assert client.post(url("receive", made), form).status_code == 302
    assert stock(*lines) == [1, 0]


def test_closing_asks_what_and_frees_the_line(cast, client):
    seal, hose = make.line(cast.station), make.line(cast.station, "Hose")
    made = approved(cast.station, (seal, 1), (hose, 1))
    client.force_login(cast.officer)
    retire = reverse("line_retire", args=[seal.pk])
    assert "still open" in client.post(retire).text
    assert "Either tick" in send(client, url("close", made), extent="ticked", reason="Gone").text
    send(client, url("close", made), extent="ticked", reason="Gone", ticked=made.items.get(line=seal).pk)
    assert commitments.incoming(cast.station.pk) == {hose.pk: 1}
    assert "Items no longer expected" in client.get(made.get_absolute_url()).text
    waiting = drafted(cast.station, (seal, 1))
    assert client.post(retire).status_code == 302
    assert "no longer kept" in send(client, url("submit", waiting)).text
    assert client.post(url("delete", waiting), follow=True).status_code == 200
    assert "Draft requisition" not in client.get(reverse("requisitions", args=[cast.station.pk])).text


def test_a_station_reads_and_receives_only_its_share_of_a_regional_requisition(cast, client):
    ours, giver = make.line(cast.station, on_hand=0, price=7), make.line(cast.neighbour, on_hand=77)
    theirs = make.line(cast.neighbour, "Secret", on_hand=0, price=1000)
    made = workflow.edit(drafted(cast.region, (ours, 1), (ours, 2, giver), (theirs, 1)), None, "Secret note", {})
    client.force_login(cast.officer)
    assert client.get(made.get_absolute_url()).status_code == 404
    workflow.approve(workflow.submit(made, None), None)
    listed = reverse("requisitions", args=[cast.station.pk])
    for address in (made.get_absolute_url(), url("receive", made), listed):
        page = client.get(address).text
        assert "Requisition No." in page
        assert not [word for word in ("Secret", "1,007", "holds 77", "Друга", "Область") if word in page]
    assert "Nothing matches" in client.get(listed, {"q": "Secret"}).text
    assert client.get(url("document", made)).status_code == client.get(url("close", made)).status_code == 404
    send(client, url("receive", made), **{f"quantity-{made.items.get(line=theirs).pk}": "1"})
    assert stock(ours, giver, theirs) == [3, 75, 0]


@pytest.mark.each_database
def test_the_list_filters_in_a_fixed_number_of_queries(cast, client):
    seal, hose = make.line(cast.station), make.line(cast.station, "Hose")
    client.force_login(cast.viewer)

    def found(**query):
        with CaptureQueriesContext(connection) as queries:
            rows = list(client.get(reverse("requisitions", args=[cast.station.pk]), query).context["page"])
        return rows, len(queries)

    first = submitted(cast.station, (seal, 1))
    few = found()[1]
    second, third = approved(cast.station, (hose, 1)), drafted(cast.station, (hose, 1))
    assert found() == ([third, second, first], few)
    assert found(state="on_order")[0] == [second, first]
    assert found(q="hose")[0] == [third, second]
    assert found(q=first.reference)[0] == [first]
    assert found(until="2020-01-01")[0] == []


def test_the_document_lists_unpriced_parts_apart_in_every_form(cast, client, owner):
    seal, other = make.line(cast.station, price=100), make.line(cast.neighbour, price=100, on_hand=5)
    made = submitted(cast.region, (seal, 2), (other, 1), (make.line(cast.station, "=Hose"), 4), (seal, 1, other))
    client.force_login(owner)
    page = client.get(url("document", made)).text
    assert "APPROVED" in page
    assert "UAH 300.00 (three hundred hryvnias 00 kopiykas). It leaves out the parts in the next table" in page
    assert page.count(">Seal<") == 2  # once to buy for both kits, and once to transfer
    assert all(f"{line.kit.unit} · {line.kit} — {count}\u00a0pcs" in page for line, count in ((seal, 2), (other, 1)))
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.get(url("document", made), {"format": "xlsx"}).getvalue()))
    rows = [
        [cell for cell in row if cell != ""] for n in book.sheet_names for row in book.get_sheet_by_name(n).to_python()
    ]
    assert [1, "Seal", "pcs", 3, 100, 300] in rows
    assert [1, "=Hose", "pcs", 4, "no price"] in [row[:5] for row in rows]
    word = client.get(url("document", made), {"format": "docx", "language": "uk"})
    said = [each.text for each in docx.Document(io.BytesIO(word.getvalue())).paragraphs]
    assert {f"ЗАЯВКА № {made.reference}", "2. Закупити, ціна невідома", "3. Передати"} <= set(said)


def test_the_api_hides_a_giver_beyond_the_callers_units(cast):
    line, giver = make.line(cast.station), make.line(cast.neighbour, on_hand=5)
    made, caller = submitted(cast.station, (line, 2), (line, 1, giver)), Caller(cast.viewer)
    assert [each["id"] for each in caller.get("requisitions?status=submitted").json()["items"]] == [made.pk]
    assert caller.get("requisitions?status=draft").json()["items"] == []
    whole = caller.get(f"requisitions/{made.pk}").json()
    assert (whole["cost"], whole["unpriced"]) == (None, 1)
    assert [(item["is_transfer"], item["source_line_id"]) for item in whole["items"]] == [(False, None), (True, None)]
