from decimal import Decimal
from functools import partial

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Sum

from apps.analysis.engine.kits.commitments import incoming
from apps.core import clock
from apps.failures import logbook
from apps.failures.models import Record
from apps.merging.merge import merge
from apps.orders import receiving, requisitions, workflow
from apps.orders.models import Item
from apps.part_requests import arrival, asking, filling, progress, queues, stores
from apps.part_requests.models import PartRequest
from apps.planning import repairs
from apps.spares import ledger
from apps.spares.models import KitLine
from apps.spares.shortages import with_shortages
from tests import make
from tests.planning.region import plan
from tests.together import at_once


def now(request):
    return PartRequest.objects.with_progress().get(pk=request.pk)


def stock():
    """By unit, once the ledger is seen to add up to it."""
    lines = KitLine.objects.annotate(moved=Sum("movements__change"))
    assert all(line.on_hand == line.moved for line in lines)
    return {line.kit.unit.code: line.on_hand for line in lines}


def used(world):
    return list(world.record.uses.values_list("quantity", "taken", "short"))


def test_a_sent_part_is_used_once_and_ends_the_wait(world):
    asked = world.ask(2)
    assert (list(queues.to_fill(world.chief)), list(queues.to_fill(world.outsider))) == ([asked], [])
    assert not queues.to_fill(world.technician)
    sent = filling.send(asked, world.warehouse, world.chief)
    lacking = {each.pk: each.lacking for each in with_shortages(KitLine.objects.all()) if each.lacking}
    assert incoming(world.station.pk) == lacking == {sent.item.line_id: 2}
    assert (list(queues.to_fill(world.chief)), list(queues.to_receive(world.technician))) == ([], [asked])
    record = arrival.receive(sent, world.technician).record
    assert (record.awaiting_parts, bool(record.parts_arrived)) == (False, True)
    record.is_open, record.restored = False, clock.now()
    logbook.save(record, world.technician, logbook.parts_of(record))
    assert (used(world), stock()) == ([(2, 2, 0)], {"REG": 39, "ST-1": 0, "ST-2": 7319})
    assert not incoming(world.station.pk)


def test_the_plan_does_not_order_it_again(world):
    make.line(world.station, "Disc", norm=0, on_hand=0, price=10)

    def planned():
        return [need.cover for need in plan(world.station, budget=10).lists["repairs"]]

    asked = world.ask()
    assert planned() == [repairs.Cover.PLANNED]
    filling.order(asked, world.officer)
    assert planned() == [repairs.Cover.ON_ORDER]


def test_it_survives_a_merge_of_its_part(world):
    sent = filling.send(world.ask(), world.warehouse, world.chief)
    kept = make.line(world.station, "Clutch disc", on_hand=0).part
    merge(world.disc, kept, None)
    assert arrival.receive(now(sent), world.technician).status == "received"
    assert world.record.uses.get(part=kept).taken == 1


def test_an_order_waits_for_approval_and_returns_if_rejected(world):
    ordered = filling.order(world.ask(), world.officer)
    with pytest.raises(ValidationError, match="Awaits approval"):
        arrival.receive(ordered, world.technician)
    workflow.reject(ordered.item.requisition, world.chief, "We have some")
    assert list(queues.to_fill(world.officer)) == [ordered]
    assert filling.send(now(ordered), world.warehouse, world.chief).item.source == world.warehouse


def test_a_sender_who_may_not_approve_leaves_it_submitted(world):
    world.region.separate_approver = True
    world.region.save()
    assert filling.send(world.ask(), world.warehouse, world.chief).item.requisition.status == "submitted"
    assert not queues.to_receive(world.technician)


def test_a_delivery_that_an_officer_booked_is_only_issued(world):
    sent = filling.send(world.ask(), world.warehouse, world.chief)
    receiving.receive(sent.item.requisition, world.officer, receiving.Delivery({sent.item.pk: 1}, clock.today()))
    arrival.receive(queues.to_receive(world.technician).get(), world.technician)
    assert (used(world), stock()["REG"], stock()["ST-1"]) == ([(1, 1, 0)], 40, 0)


def test_the_rest_of_a_short_delivery_goes_back_to_the_officers(world):
    sent = filling.send(world.ask(45), world.warehouse, world.chief)
    assert arrival.receive(sent, world.technician).record.awaiting_parts
    with pytest.raises(ValidationError):
        arrival.receive(sent, world.technician)
    rest = queues.to_fill(world.chief).get()
    assert rest.needed == 4
    arrival.receive(filling.send(rest, world.next_door, world.chief), world.technician)
    assert (used(world), stock()) == ([(45, 45, 0)], {"REG": 0, "ST-1": 0, "ST-2": 7315})


def test_parts_arrive_with_the_last_of_them(world):
    first, _second = world.ask(), world.ask(part=make.part("Belt"))
    assert arrival.receive(filling.send(first, world.warehouse, world.chief), world.technician).record.awaiting_parts


def test_stores_above_come_first_and_offer_only_what_is_free(world):
    post = make.line(make.unit("POST", world.station), "Disc", norm=0, on_hand=1)
    asked = now(world.ask())
    found = [(offer.line, offer.can_spare) for offer in stores.offers(asked, world.chief)]
    assert found == [(world.warehouse, True), (post, True), (world.next_door, False)]
    assert [offer.line for offer in stores.offers(asked, world.officer)] == [post]
    with pytest.raises(ValidationError, match="no longer spare"):
        filling.send(asked, world.next_door, world.chief, only_if_spare=True)
    filling.send(asked, post, world.officer)
    other = make.record(make.asset(world.station), "2024-05-01T08:00", is_open=True)
    second = now(asking.ask(other, world.disc, Decimal(1), None))
    assert stores.offers(second, world.officer) == []


def test_a_second_officer_cannot_fill_it_too(world):
    asked = world.ask()
    filling.send(asked, world.warehouse, world.chief)
    with pytest.raises(ValidationError, match="Sent"):
        filling.order(asked, world.officer)
    with pytest.raises(PermissionDenied):
        filling.order(asked, world.technician)


def test_what_is_on_order_already_fills_it(world):
    line = make.line(world.station, "Disc", on_hand=0)
    order = workflow.submit(requisitions.draft(world.station, [requisitions.Wanted(line.pk, 5)], None, None), None)
    workflow.approve(order, None)
    asked = world.ask()
    arrival.receive(filling.wait_for(asked, *stores.on_order(asked), world.officer), world.technician)
    assert (used(world), order.items.get().remaining) == ([(1, 1, 0)], 4)


def test_left_to_the_level_above(world):
    asked = filling.leave_to_above(world.ask(), world.officer)
    assert (list(queues.to_fill(world.officer)), list(queues.to_fill(world.chief))) == ([], [asked])
    with pytest.raises(ValidationError, match="no level above"):
        filling.leave_to_above(asked, world.chief)


def test_declining_keeps_the_need_and_withdrawing_drops_it(world):
    filling.decline(world.ask(), world.officer, "Mend the old one")
    assert (used(world), list(queues.to_fill(world.officer))) == ([(1, 0, 1)], [])
    assert not asking.withdraw(world.ask(), world.technician).record.awaiting_parts
    assert used(world) == []


@pytest.mark.parametrize("voided", [False, True])
def test_it_lapses_with_the_repair(world, voided):
    sent = filling.send(world.ask(), world.warehouse, world.chief)
    if voided:
        logbook.void(sent.record, "Twice", world.technician)
    else:
        sent.record.is_open = False
        logbook.save(sent.record, world.technician)
    assert (progress.of(now(sent)).label, list(queues.to_receive(world.technician))) == ("Lapsed", [])
    with pytest.raises(ValidationError, match="Lapsed"):
        arrival.receive(sent, world.technician)


def test_it_follows_the_asset_to_another_unit(world):
    sent = filling.send(world.ask(), world.warehouse, world.chief)
    make.move(world.tanker, "2024-06-01T08:00", world.neighbour)
    assert (list(queues.to_fill(world.outsider)), list(queues.to_receive(world.technician))) == ([sent], [])


def test_stock_that_came_meanwhile_ends_the_request(world):
    line = make.line(world.station, "Disc", on_hand=0)
    asked = world.ask()
    ledger.receive(line, 3, None)
    arrival.take_from_kit(asked.record, world.disc, world.technician)
    assert (now(asked).status, stock()["ST-1"]) == ("received", 2)


def test_two_people_at_once_ask_send_and_receive_once(transactional_db, world):
    first, _second = at_once(*[lambda: asking.ask(Record.objects.get(), world.disc, Decimal(1), world.technician)] * 2)
    at_once(*(partial(filling.send, first, line, world.chief) for line in (world.warehouse, world.next_door)))
    sent = PartRequest.objects.get()
    at_once(*(partial(arrival.receive, sent, user) for user in (world.technician, world.officer)))
    assert (used(world), sum(stock().values()), Item.objects.count()) == ([(1, 1, 0)], 41 + 7319 - 1, 1)


def test_a_part_that_came_straight_to_the_asset_is_not_awaited_again(world):
    record = world.ask().record
    record.parts_arrived = clock.now()
    logbook.save(record, world.technician)
    belt = world.ask(part=make.part("Belt"))
    assert (list(queues.to_fill(world.officer)), sorted(used(world))) == ([belt], [(1, 0, 0), (1, 0, 1)])


def test_fewer_came_than_were_sent_and_the_form_is_sent_twice(world):
    sent = filling.send(world.ask(2), world.warehouse, world.chief)
    arrival.receive(sent, world.technician, Decimal(1))
    with pytest.raises(ValidationError, match="meanwhile"):
        arrival.receive(sent, world.technician, Decimal(1))
    assert (used(world), queues.to_receive(world.technician).get().arriving) == ([(2, 1, 1)], 1)
