from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from apps.core import clock
from apps.orders import approvals, receiving, requisition_paper, workflow
from apps.orders.models import Requisition, RequisitionStatus
from apps.spares.models import Movement
from apps.units.models import Change, Grant, Role, Unit, User
from apps.units.tree import Tree
from tests import make
from tests.api.caller import Caller
from tests.orders.ordering import approved, deliver, drafted, submitted


def person(name, unit, role, approves=False):
    made = User.objects.create(username=name)
    Grant.objects.create(user=made, unit=unit, role=role, approves=approves)
    return made


def require_another(unit, value=True):
    Unit.objects.filter(pk=unit.pk).update(separate_approver=value)


def url(name, requisition):
    return reverse(f"requisition_{name}", args=[requisition.pk])


def can_approve(requisition, user):
    """The list of a person's work, the page and the step itself must agree."""
    listed = requisition in approvals.to_approve(user)
    assert listed == approvals.may_approve(requisition, user) == (not approvals.obstacle(requisition, user))
    if not listed:
        with pytest.raises((PermissionDenied, ValidationError)):
            workflow.approve(requisition, user)
    return listed


def test_a_commander_is_allowed_to_decide_and_nothing_else(cast, client):
    line = make.line(cast.station, on_hand=0)
    first, second, third = (submitted(cast.station, (line, 1)) for _each in range(3))
    assert not can_approve(first, cast.viewer)

    def grant(**ticked):
        client.force_login(cast.administrator)
        sent = {"unit": cast.station.pk, "granted": Role.VIEWER} | ticked
        client.post(reverse("grant_new", args=[cast.viewer.pk]), sent)
        client.force_login(cast.viewer)

    grant(approves="on")
    for _again in range(2):
        assert client.post(url("approve", first)).status_code == 302
    assert first.steps.get(status=RequisitionStatus.APPROVED).user == cast.viewer
    client.post(url("reject", second), {"reason": "No money"})
    assert Requisition.objects.get(pk=second.pk).status == RequisitionStatus.REJECTED
    unsent = drafted(cast.station, (line, 1))
    for name, each in [("receive", first), ("close", first), *((n, unsent) for n in ("edit", "submit", "delete"))]:
        assert client.post(url(name, each)).status_code == 403
    grant()
    assert [client.post(url(name, third)).status_code for name in ("approve", "reject")] == [403, 403]
    logged = Change.objects.filter(model="units.grant", user=cast.administrator).order_by("pk")
    assert [each.after for each in logged] == [{"approves": True}, {"approves": False}]


def test_the_right_must_cover_the_unit_and_every_giver(cast):
    line, spare = make.line(cast.station, on_hand=0), make.line(cast.neighbour, on_hand=5)
    moved, bought = submitted(cast.station, (line, 1, spare)), submitted(cast.station, (line, 1))
    local = person("local", cast.station, Role.VIEWER, approves=True)
    Grant.objects.create(user=local, unit=cast.region, role=Role.VIEWER)
    chief = person("chief", cast.region, Role.VIEWER, approves=True)
    assert [can_approve(each, local) for each in (moved, bought)] == [False, True]
    assert [can_approve(moved, each) for each in (chief, cast.outsider)] == [True, False]
    assert approvals.whom_to_ask(moved, cast.officer) == "It can be approved by: chief."
    User.objects.filter(pk=chief.pk).update(is_active=False)
    assert approvals.whom_to_ask(moved, cast.officer).startswith("Nobody can approve it now.")


@pytest.mark.each_database
def test_whoever_drafted_edited_or_submitted_it_cannot_approve(cast):
    drafter, editor, sender, other = (person(name, cast.station, Role.OFFICER) for name in "abcd")
    made = drafted(cast.station, (make.line(cast.station), 1), (make.line(cast.station, "Hose"), 1), user=drafter)
    first, second = made.items.order_by("pk")
    made = workflow.submit(workflow.edit(made, editor, "", {first.pk: (Decimal(2), None)}), sender)
    workflow.close(made, other, "Not this one", [second.pk])
    assert can_approve(made, drafter)
    require_another(cast.region)
    assert [can_approve(made, each) for each in (drafter, editor, sender, other)] == [False, False, False, True]
    require_another(cast.station, False)
    assert can_approve(made, drafter)
    tree = Tree(Unit.objects.all())
    inherited = {pk for pk in tree.units if tree.setting(pk, "separate_approver")}
    assert {each.pk for each in Unit.objects.with_separate_approver()} == inherited
    assert inherited == {cast.region.pk, cast.neighbour.pk}


def test_an_author_is_told_why_and_cannot_lift_the_rule(cast, client):
    settings = reverse("unit_settings_edit", args=[cast.station.pk])
    client.force_login(cast.administrator)
    client.post(settings, {"separate_approver": "True"})
    assert '<option value="True" selected>' in client.get(settings).text
    made = workflow.submit(drafted(cast.station, (make.line(cast.station), 1)), cast.officer)
    client.force_login(cast.officer)
    client.post(settings, {"separate_approver": "False", "delivery_hours": "5"})
    assert Unit.objects.values_list("separate_approver", "delivery_hours").get(pk=cast.station.pk) == (True, 5)
    page = client.get(url("approve", made), follow=True).text
    assert f"somebody else to approve it. It can be approved by: {cast.administrator}." in page
    assert url("approve", made) not in page
    assert "somebody else to approve it" in client.post(url("approve", made)).text
    assert Requisition.objects.get().status == RequisitionStatus.SUBMITTED


def test_only_the_receiving_kits_officers_have_a_delivery_to_book(cast):
    line, theirs = make.line(cast.station, on_hand=0), make.line(cast.neighbour, on_hand=0)
    submitted(cast.station, (line, 1))
    made = approved(cast.region, (line, 2), (theirs, 1))
    assert [list(receiving.to_receive(each)) for each in (cast.officer, cast.technician)] == [[made], []]
    deliver(made, 2, 0)
    assert [list(receiving.to_receive(each)) for each in (cast.officer, cast.outsider)] == [[], [made]]


def test_two_units_first_requisitions_are_told_apart(cast, client):
    line = make.line(cast.station, on_hand=0)
    own, above = approved(cast.station, (line, 1)), approved(cast.region, (line, 1))
    assert own.reference == above.reference
    number = f"1/{above.year}-{above.pk}"
    client.force_login(cast.officer)
    listed = client.get(reverse("requisitions", args=[cast.station.pk]), {"q": f"№ {number}"}).text
    assert f"Requisition No. {number}" in listed
    assert str(own) not in listed
    sent = {f"quantity-{above.items.get().pk}": 1, "seen_step": 0, "day": clock.today().isoformat()}
    page = client.post(url("receive", above), sent, follow=True).text
    assert f"Requisition No. {number}. The delivery is booked" in page
    assert cast.region.name not in page
    assert Movement.objects.latest("pk").note == f"№ {number}"
    paper = requisition_paper.document(own, cast.officer)
    assert paper.title == f"REQUISITION NO. 1/{own.year}"
    assert f"{cast.station} · full number 1/{own.year}-{own.pk}" in paper.subtitle
    answer = Caller(cast.officer).get(f"requisitions/{own.pk}").json()
    assert (answer["number"], answer["full_number"]) == (1, f"1/{own.year}-{own.pk}")
