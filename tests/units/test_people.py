import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse

from apps.units.accounts import people
from apps.units.models import Change, Grant, Role, User
from tests.conftest import PASSWORD

NEW = {"password1": "other horse 982", "password2": "other horse 982"}


def signed_in(username, password=PASSWORD):
    client = Client()
    client.post(reverse("sign_in"), {"username": username, "password": password})
    return client


def is_in(client):
    return client.get(reverse("account")).status_code == 200


def test_a_username_is_one_whatever_its_case(cast, visit):
    typed = NEW | {"username": "Технік", "unit": cast.station.pk, "granted": Role.TECHNICIAN}
    assert visit(cast.administrator, "person_new", data=typed).status_code == 302
    assert "is not available" in visit(cast.administrator, "person_new", data=typed | {"username": "тЕХНІК"}).text
    assert is_in(signed_in(" ТЕХНІК ", NEW["password1"]))
    assert [each.model for each in Change.objects.filter(unit=cast.station)] == ["units.user", "units.grant"]
    assert "password" not in str(list(Change.objects.values("before", "after")))


def test_a_new_person_needs_a_good_password_and_an_own_unit(cast, visit):
    typed = {"username": "x", "unit": cast.region.pk, "granted": 40, "password1": "123", "password2": "124"}
    errors = visit(cast.administrator, "person_new", data=typed).context["form"].errors
    assert set(errors) == {"unit", "password1", "password2"}


def test_a_reset_ends_sessions_and_lifts_the_pause_on_any_spelling(cast, visit):
    phone = signed_in("technician")
    assert is_in(phone)
    for spelling in ("Technician", "TECHNICIAN", " technician", "techniciaN ", "technician"):
        signed_in(spelling, "wrong")
    assert not is_in(signed_in("tEchnician"))
    visit(cast.administrator, "person_password", cast.technician, data=NEW)
    assert not is_in(phone)
    assert is_in(signed_in("technician", NEW["password1"]))
    assert Change.objects.get().after == {"new_password": True}


def test_deactivation_ends_sessions_for_good(cast, visit):
    phone, typed = signed_in("technician"), {"username": "technician", "is_superuser": "on"}
    visit(cast.administrator, "person_edit", cast.technician, data=typed)
    assert not is_in(signed_in("technician"))
    visit(cast.administrator, "person_edit", cast.technician, data=typed | {"is_active": "on"})
    assert (is_in(phone), is_in(signed_in("technician"))) == (False, True)
    assert not User.objects.filter(is_superuser=True).exists()


def test_an_administrator_sees_only_their_own_people_and_roles(cast, visit):
    elsewhere = Grant.objects.create(user=cast.viewer, unit=cast.neighbour, role=Role.OFFICER)
    listed = visit(cast.administrator, "people")
    assert [str(each) for each in listed.context["page"]] == ["administrator", "officer", "technician", "viewer"]
    assert "Друга" not in listed.text + visit(cast.administrator, "person", cast.viewer).text
    assert list(visit(cast.administrator, "people", role=30).context["page"]) == [cast.officer]
    assert not list(visit(cast.administrator, "people", is_active="False").context["page"])
    assert visit(cast.administrator, "person", cast.outsider).status_code == 404
    assert visit(cast.administrator, "grant_revoke", elsewhere, data={}).status_code == 404
    assert visit(cast.officer, "people").status_code == 403


@pytest.mark.parametrize("page", ["person_edit", "person_password"])
def test_an_account_with_wider_rights_is_out_of_reach(cast, owner, visit, page):
    Grant.objects.create(user=cast.viewer, unit=cast.neighbour, role=Role.VIEWER)
    Grant.objects.create(user=owner, unit=cast.station, role=Role.VIEWER)
    for person in (cast.viewer, owner):
        assert visit(cast.administrator, page, person, data=NEW | {"username": "taken"}).status_code == 403


def test_roles_are_granted_replaced_and_revoked(cast, visit):
    visit(cast.administrator, "grant_new", cast.viewer, data={"unit": cast.station.pk, "granted": Role.OFFICER})
    assert cast.viewer.grants.get().role == Role.OFFICER
    visit(cast.administrator, "grant_revoke", cast.viewer.grants.get(), data={})
    assert not cast.viewer.grants.exists()
    assert "Role: Logistics officer" in visit(cast.administrator, "unit_changes", cast.station).text
    assert not visit(cast.officer, "unit_changes", cast.station).context["cells"]


def test_nobody_removes_their_own_way_in(cast, owner, visit):
    me = cast.administrator
    for page in (
        visit(me, "person_edit", me, data={"username": "administrator"}),
        visit(me, "grant_revoke", me.grants.get(), data={}),
        visit(me, "grant_new", me, data={"unit": cast.station.pk, "granted": Role.VIEWER}),
        visit(owner, "person_edit", owner, data={"username": "owner", "is_active": "on"}),
    ):
        assert "cannot take away your own access" in page.text
    assert me.grants.get().role == Role.ADMINISTRATOR


def test_two_administrators_cannot_shut_each_other_out(owner):
    second = User.objects.create_superuser("second")
    first_target, second_target = User.objects.get(pk=second.pk), User.objects.get(pk=owner.pk)
    first_target.is_active = second_target.is_active = False
    people.save(first_target, owner)
    with pytest.raises(PermissionDenied):
        people.save(second_target, second)


def test_changing_ones_password_keeps_only_this_session(cast):
    here, there = signed_in("viewer"), signed_in("viewer")
    assert "not your current password" in here.post(reverse("account"), NEW | {"current": "wrong"}).text
    here.post(reverse("account"), NEW | {"current": PASSWORD})
    assert (is_in(here), is_in(there)) == (True, False)
    assert is_in(signed_in("viewer", NEW["password1"]))
