"""What deactivation and a new password do to a person's tokens."""

from importlib import import_module
from types import SimpleNamespace

from django.apps import apps
from django.db import connection
from django.test import Client
from django.urls import reverse

from apps.units.models import User
from tests.api.caller import Caller
from tests.conftest import PASSWORD

NEW = {"password1": "another horse 418", "password2": "another horse 418"}


def works(api):
    return api.get("units").status_code == 200


def test_nothing_works_again_when_a_person_is_reactivated(cast, client):
    theirs, colleagues = Caller(cast.officer), Caller(cast.viewer)
    (phone := Client()).force_login(cast.officer)
    client.force_login(cast.administrator)
    url, typed = reverse("person_edit", args=[cast.officer.pk]), {"username": "officer"}
    client.post(url, typed | {"is_active": "on", "full_name": "Renamed"})
    assert works(theirs)
    client.post(url, typed)
    assert cast.officer.tokens.get().revoked_by == cast.administrator
    made_meanwhile = Caller(cast.officer)
    client.post(url, typed | {"is_active": "on"})
    assert [works(each) for each in (theirs, made_meanwhile, colleagues, Caller(cast.officer))] == [0, 0, 1, 1]
    assert phone.get(reverse("account")).status_code == 302


def test_an_upgrade_revokes_the_tokens_of_those_already_deactivated(cast, client):
    theirs, colleagues = Caller(cast.officer), Caller(cast.viewer)
    User.objects.filter(pk=cast.officer.pk).update(is_active=False)
    migration = import_module("apps.api.migrations.0002_tokens_of_deactivated_people")
    migration.revoke(apps, SimpleNamespace(connection=connection))
    User.objects.update(is_active=True)
    assert (works(theirs), works(colleagues)) == (False, True)
    client.force_login(cast.officer)
    assert ", None" not in client.get(reverse("tokens")).text


def test_a_new_password_offers_to_revoke_tokens_and_says_what_it_did(cast, client):
    for user, person, url in (
        (cast.administrator, cast.officer, reverse("person_password", args=[cast.officer.pk])),
        (cast.viewer, cast.viewer, reverse("account")),
    ):
        client.force_login(user)
        assert "revoke_tokens" not in client.get(url).text
        api = Caller(person)
        assert f"keep working: {api.token.name}" in client.get(url).text
        client.post(url, NEW | {"current": PASSWORD, "password2": "mistyped", "revoke_tokens": "on"})
        assert f"still work: {api.token.name}" in client.post(url, NEW | {"current": PASSWORD}, follow=True).text
        assert works(api)
        typed = NEW | {"current": NEW["password1"], "revoke_tokens": "on"}
        assert "tokens are revoked" in client.post(url, typed, follow=True).text
        assert not works(api)
