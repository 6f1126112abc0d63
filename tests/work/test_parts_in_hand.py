"""A part's way from the request to the repair, as each person's work shows it."""

from django.urls import reverse

from apps.orders import workflow
from apps.part_requests import filling
from apps.units.models import Grant, Role
from apps.work import jobs, piles, reach
from tests import make
from tests.conftest import person
from tests.orders import ordering
from tests.part_requests.conftest import world  # noqa: F401
from tests.work.test_my_work import counts


def test_the_work_passes_from_hand_to_hand_and_counts_once(client, world):  # noqa: F811
    commander = person("commander", world.region, Role.VIEWER)
    Grant.objects.filter(user=commander).update(approves=True)

    def supply(user):
        return {key: count for key, count in counts(user).items() if key != "doubts"}

    def next_step():
        pile = jobs.open_in([world.station.pk], [world.station.pk])
        return pile.tasks(pile.rows)[0].steps[0].label

    def leads_somewhere(user):
        client.force_login(user)
        first = piles.waiting_for(user, reach.of(user))[0]
        return client.get(first.tasks(first.rows)[0].steps[0].url).status_code == 200

    assert next_step() == "Finish the work"
    request = world.ask()
    assert next_step() == "See the request"
    assert [supply(each) for each in (world.chief, world.technician, commander)] == [{"fill": 1}, {}, {}]
    assert supply(world.outsider) == {}
    assert leads_somewhere(world.chief)

    request = filling.order(request, world.chief)
    assert [supply(each) for each in (commander, world.viewer, world.technician)] == [{"approve": 1}, {}, {}]
    assert leads_somewhere(commander)

    workflow.approve(request.item.requisition, commander)
    assert next_step() == "Receive the part"
    assert [supply(each) for each in (world.technician, world.chief, commander)] == [{"parts": 1}, {"parts": 1}, {}]
    assert leads_somewhere(world.technician)


def test_a_delivery_on_a_higher_units_requisition_does_not_name_that_unit(client, cast):
    ordering.approved(cast.region, (make.line(cast.station), 3))
    assert [counts(each) for each in (cast.officer, cast.technician, cast.outsider)] == [{"receive": 1}, {}, {}]
    client.force_login(cast.officer)
    page = client.get(reverse("my_work"))
    assert "Book a delivery" in page.text
    assert cast.region.name not in page.text
