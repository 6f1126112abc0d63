from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection

from apps.analysis.engine.kits import commitments
from apps.core import clock
from apps.failures import logbook
from apps.failures.models import Record
from apps.orders import doubts, receiving, workflow
from apps.orders.models import Receipt, Requisition, RequisitionStatus
from apps.spares import ledger
from apps.units import changes, structure
from apps.units.models import Grant, Role
from tests import make
from tests.conftest import person
from tests.orders.ordering import approved, deliver, drafted, stock, submitted


def test_an_item_is_on_order_from_submission_until_it_arrives(cast, django_assert_num_queries):
    line, giver = make.line(cast.station, on_hand=1), make.line(cast.neighbour, on_hand=9)
    made = submitted(cast.region, (line, 3), (line, 4, giver))
    with django_assert_num_queries(2):
        assert commitments.incoming(cast.station.pk) == {line.pk: 7}
        assert commitments.outgoing(cast.neighbour.pk) == {giver.pk: 4}
    with pytest.raises(ValidationError, match="Submitted"):
        deliver(made, 1, 0)
    workflow.approve(made, None)
    deliver(made, 3, 1)
    assert (made.status, stock(line, giver)) == (RequisitionStatus.PARTLY_RECEIVED, [5, 8])
    assert (commitments.incoming(cast.region.pk), commitments.outgoing(cast.region.pk)) == ({line.pk: 3}, {giver.pk: 3})
    deliver(made, 0, 3)
    assert (made.status, stock(line, giver)) == (RequisitionStatus.RECEIVED, [8, 5])
    assert commitments.incoming(cast.region.pk) == commitments.outgoing(cast.region.pk) == {}
    assert [step.status for step in made.steps.all()] == [each.value for each in list(RequisitionStatus)[:5]]


def test_numbers_run_in_each_unit_and_year_without_gaps(cast):
    line, year = make.line(cast.station), clock.today().year
    Requisition.objects.filter(pk=submitted(cast.station, (line, 1)).pk).update(year=year - 1, number=40)
    workflow.remove(drafted(cast.station, (line, 1)), cast.officer)
    made = [submitted(unit, (line, 1)) for unit in (cast.station, cast.region, cast.station)]
    assert [each.reference for each in made] == [f"1/{year}", f"1/{year}", f"2/{year}"]
    assert workflow.submit(made[0], None).number == 1
    with pytest.raises(ValidationError, match="cannot be done now"):
        workflow.remove(made[0], None)


def test_a_transfer_needs_an_officer_over_the_giver(cast):
    line, giver = make.line(cast.station, on_hand=0), make.line(cast.neighbour, on_hand=9)
    Grant.objects.create(user=cast.officer, unit=cast.region, role=Role.VIEWER)
    made = workflow.submit(drafted(cast.station, (line, 2, giver), user=cast.officer), cast.officer)
    for user in (cast.officer, cast.outsider):
        with pytest.raises(PermissionDenied):
            workflow.approve(made, user)
    workflow.approve(made, person("chief", cast.region, Role.OFFICER))
    for user in (cast.technician, cast.outsider):
        with pytest.raises(PermissionDenied):
            deliver(made, 2, user=user)
    deliver(made, 2, user=cast.officer)
    assert stock(line, giver) == [2, 7]


def test_an_approval_does_not_follow_a_kit_to_another_unit(cast):
    asset = make.asset(cast.station)
    line, giver = make.line(cast.station, on_hand=0), make.line(cast.station, on_hand=9, store="object", asset=asset)
    made = approved(cast.station, (line, 2, giver))
    make.move(asset, str(clock.today()), cast.neighbour)
    with pytest.raises(ValidationError, match="went to another unit"):
        deliver(made, 2, user=cast.officer)


def test_rejecting_and_closing_take_items_off_order(cast):
    seal, hose = make.line(cast.station, on_hand=0), make.line(cast.station, "Hose", on_hand=0)
    refused = submitted(cast.station, (seal, 5))
    with pytest.raises(ValidationError, match="reason"):
        workflow.reject(refused, cast.officer, " ")
    assert workflow.reject(refused, cast.officer, "No money").steps.last().note == "No money"
    assert (
        workflow.close(approved(cast.station, (seal, 5)), cast.officer, "Mistake").status == RequisitionStatus.CANCELLED
    )
    made = approved(cast.station, (seal, 2), (hose, 3))
    workflow.close(made, cast.officer, "Not made any more", [made.items.get(line=seal).pk])
    assert commitments.incoming(cast.station.pk) == {hose.pk: 3}
    with pytest.raises(ValidationError, match="Only 0"):
        deliver(made, 1, 0)
    deliver(made, 0, 3)
    assert (made.status, commitments.incoming(cast.station.pk)) == (RequisitionStatus.CLOSED, {})


def test_a_draft_warns_of_what_was_ordered_since_and_not_before(cast):
    line = make.line(cast.station, on_hand=0)
    submitted(cast.station, (line, 1))
    late = drafted(cast.station, (line, 2))
    workflow.reject(submitted(cast.station, (line, 9)), None, "No")
    assert doubts.about(late, cast.officer) == []
    deliver(approved(cast.region, (line, 2)), 2)
    [doubt] = seen = doubts.about(late, cast.officer)
    assert "has ordered 2 since" in doubt.text
    submitted(cast.station, (line, 1))
    for accepted in ("", doubts.digest(seen)):
        with pytest.raises(workflow.Doubted):
            workflow.submit(late, cast.officer, accepted)
    assert workflow.submit(late, cast.officer, doubts.digest(doubts.about(late, cast.officer))).number


def test_a_surplus_is_not_promised_twice_unawares(cast):
    giver = make.line(cast.region, norm=2, on_hand=5)
    ours, theirs = make.line(cast.station), make.line(cast.neighbour)
    drafts = [drafted(cast.station, (ours, n, giver)) for n in (2, 3)]
    assert doubts.about(drafts[1], None) == []
    submitted(cast.neighbour, (theirs, 3, giver))
    assert "below its norm" in doubts.about(drafts[0], None)[0].text
    assert "has only 2" in doubts.about(drafts[1], None)[0].text
    assert doubts.about(drafts[1], cast.officer) == []


def test_editing_is_logged_and_never_overwrites(cast):
    made = drafted(cast.station, (make.line(cast.station, price=10), 2), (make.line(cast.station, "Hose"), 1))
    seal, hose = made.items.order_by("pk")
    with pytest.raises(ValidationError, match="at least one item"):
        workflow.edit(made, None, "", {seal.pk: (Decimal(0), None), hose.pk: (Decimal(0), None)})
    figures = {seal.pk: (Decimal(5), Decimal(12)), hose.pk: (Decimal(0), None)}
    for _twice in range(2):
        assert workflow.edit(made, cast.officer, "Urgent", figures).version == 2
    assert [item.cost for item in made.items.all()] == [60]
    with pytest.raises(changes.Conflict):
        workflow.edit(made, None, "", {seal.pk: (Decimal(1), None)})
    with pytest.raises(changes.Conflict):
        workflow.submit(made, None)
    assert made.items.get().quantity == 5


def test_a_delivery_is_booked_whole_once_or_not_at_all(cast):
    line, giver = make.line(cast.station), make.line(cast.neighbour, on_hand=2)
    made = approved(cast.region, (line, 4), (line, 2, giver))
    ledger.issue(giver, 1, None)
    empty, day = {"uncounted_were_empty": True}, timedelta(days=1)
    for quantities, options, cause in [
        ((1, 0), {}, "never counted"),
        ((0, 0), empty, "at least one"),
        ((5, 0), empty, "Only 4"),
        (("0.5", 0), empty, "whole pieces"),
        ((-1, 0), empty, "above zero"),
        ((4, 2), empty, "giving kit does not have"),
        ((1, 0), empty | {"day": clock.today() + day}, "future"),
        ((1, 0), empty | {"day": clock.today() - day}, "was submitted on"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            deliver(made, *quantities, **options)
        assert (stock(line, giver), Receipt.objects.count()) == ([None, 1], 0)
    assert deliver(made, 1, 0, request_key="k", **empty) == deliver(made, 1, 0, request_key="k", **empty)
    with pytest.raises(ledger.KeyUsed):
        deliver(made, 2, 0, request_key="k")
    assert stock(line) == [1]


@pytest.mark.django_db(transaction=True)
def test_two_people_cannot_both_receive_the_last_piece():
    unit = make.unit("A")
    line = make.line(unit, on_hand=0)
    pk, together = approved(unit, (line, 1)).pk, Barrier(2)

    def attempt(key):
        try:
            found = Requisition.objects.get(pk=pk)
            together.wait(10)
            return bool(deliver(found, 1, request_key=key))
        except ValidationError:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(attempt, "ab")) == [False, True]
    assert stock(line) == [1]


def test_a_waiting_repair_is_named_until_it_takes_its_part(cast):
    line = make.line(cast.station, on_hand=0)
    record = Record(asset=make.asset(cast.station), started=clock.now(), is_open=True, awaiting_parts=True)
    logbook.save(record, None, {line.part: Decimal(1)})
    made = approved(cast.station, (line, 3))
    assert not receiving.waiting_repairs(made, cast.officer)
    deliver(made, 3)
    assert [use.record for use in receiving.waiting_repairs(made, cast.officer)] == [record]
    assert not receiving.waiting_repairs(made, cast.outsider)
    logbook.take_missing(record, None)
    assert (list(receiving.waiting_repairs(made, cast.officer)), stock(line)) == ([], [2])


def test_a_unit_with_a_requisition_stays(owner):
    top = make.unit("Top")
    line = make.line(make.unit("Below", top))
    drafted(top, (line, 1))
    top.children.update(parent=None)
    with pytest.raises(ValidationError, match="has a history"):
        structure.remove(top, owner)
