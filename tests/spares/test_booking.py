from decimal import Decimal

import pytest
from django.urls import reverse

from apps.spares import ledger
from apps.spares.models import Kit, Movement
from tests import make


@pytest.fixture
def line(cast):
    return make.line(cast.station, on_hand=5)


def hidden(page):
    return {field.name: field.value() or "" for field in page.context["form"].hidden_fields()}


def on_hand(line):
    line.refresh_from_db()
    return line.on_hand


@pytest.mark.parametrize(
    ("action", "left"), [("receive", 7), ("issue", 3), ("write_off", 3), ("stocktake", 2), ("transfer", 3)]
)
def test_a_form_sent_twice_books_once(officer, cast, line, action, left):
    url = reverse(f"line_{action}", args=[line.pk])
    target = Kit.objects.create(unit=cast.station, store="warehouse")
    data = hidden(officer.get(url)) | {"quantity": "2", "target": target.pk}
    assert [officer.post(url, data).status_code for _ in range(2)] == [302, 302]
    assert (on_hand(line), line.movements.count()) == (left, 2)
    assert list(target.lines.values_list("norm", "on_hand")) == ([(0, 2)] if action == "transfer" else [])


def test_a_booked_form_sent_with_other_figures_asks_first(officer, line):
    url = reverse("line_receive", args=[line.pk])
    data = hidden(officer.get(url))
    officer.post(url, data | {"quantity": "2"})
    page = officer.post(url, data | {"quantity": "3"})
    assert "already booked" in page.text
    assert on_hand(line) == 7
    officer.post(url, hidden(page) | {"quantity": "3"})
    assert on_hand(line) == 10


def test_a_receipt_says_when_it_starts_from_nothing(officer, cast, line):
    uncounted = make.line(cast.station, "Belt")
    assert "starts from nothing" in officer.get(reverse("line_receive", args=[uncounted.pk])).text
    assert "starts from nothing" not in officer.get(reverse("line_receive", args=[line.pk])).text


def test_a_stocktake_notices_stock_that_moved_and_came_back(officer, line):
    url = reverse("line_stocktake", args=[line.pk])
    data = hidden(officer.get(url))
    ledger.issue(line, 1, None)
    ledger.receive(line, 1, None)
    page = officer.post(url, data | {"quantity": "4"})
    assert "The stock moved" in page.text
    assert on_hand(line) == 5
    officer.post(url, hidden(page) | {"quantity": "4"})
    assert on_hand(line) == 4


def test_a_whole_kit_is_counted_all_or_nothing(officer, cast, line):
    make.part("Foam", measure="l")
    foam, skipped = make.line(cast.station, "Foam"), make.line(cast.station, "Belt")
    url = reverse("kit_stocktake", args=[line.kit_id])
    counts = {f"count_{line.pk}": "0", f"count_{foam.pk}": "1 200.5", f"count_{skipped.pk}": ""}
    data = hidden(officer.get(url))
    ledger.issue(line, 1, None)
    page = officer.post(url, data | counts)
    assert "the books now say 4" in page.text
    assert on_hand(foam) is None
    assert [officer.post(url, hidden(page) | counts).status_code for _ in range(2)] == [302, 302]
    assert [on_hand(each) for each in (line, foam, skipped)] == [0, Decimal("1200.5"), None]
    assert Movement.objects.count() == 4


def test_a_refused_transfer_creates_no_line(officer, cast, line):
    url = reverse("line_transfer", args=[line.pk])
    mine, theirs = (Kit.objects.create(unit=unit, store="warehouse") for unit in (cast.station, cast.neighbour))
    page = officer.post(url, {"quantity": "1", "target": theirs.pk})
    assert list(page.context["form"].errors) == ["target"]
    assert cast.neighbour.name not in page.text
    assert "only 5" in officer.post(url, {"quantity": "6", "target": mine.pk}).text
    assert not mine.lines.exists()
    assert not theirs.lines.exists()
