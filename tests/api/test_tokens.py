from datetime import timedelta

from apps.api.models import Token
from apps.core import clock
from apps.units.models import Role, User
from tests.api.caller import Caller

OWN = "/account/tokens/"


def test_a_token_is_shown_once_and_works_until_revoked(cast, client):
    client.force_login(cast.viewer)
    made = client.post(OWN, {"name": "<b>Board"})
    secret = made.context["secret"]
    assert secret in made.text
    assert "no-store" in made["Cache-Control"]
    assert secret not in client.get(OWN).text + str(list(Token.objects.values()))
    assert "<b>Board" not in made.text
    assert "already have a token" in client.post(OWN, {"name": "<b>Board"}).text
    headers = {"Authorization": f"Bearer {secret}"}
    assert client.get("/api/v1/units", headers=headers).status_code == 200
    client.post(OWN, {"revoke": Token.objects.get().pk})
    assert client.get("/api/v1/units", headers=headers).status_code == 401


def test_only_the_owner_and_their_administrator_revoke(cast, client):
    api, theirs = Caller(cast.viewer), f"/people/{cast.viewer.pk}/tokens/"
    tries = [(cast.officer, OWN, 404), (cast.officer, theirs, 403), (cast.outsider, theirs, 404)]
    for user, url, status in [*tries, (cast.administrator, theirs, 302)]:
        assert api.get("units").status_code == 200
        client.force_login(user)
        assert client.post(url, {"revoke": api.token.pk}).status_code == status
    assert api.get("units").status_code == 401


def test_a_token_follows_its_owner_and_its_last_day(cast):
    assert Caller(cast.officer, last_day=clock.today() - timedelta(days=1)).get("units").status_code == 401
    api, url = Caller(cast.officer, last_day=clock.today()), f"units/{cast.region.pk}"
    assert api.get(url).status_code == 404
    cast.officer.grants.create(unit=cast.region, role=Role.VIEWER)
    assert api.get(url).status_code == 200
    User.objects.filter(pk=cast.officer.pk).update(is_active=False)
    assert api.get(url).status_code == 401


def test_use_is_noted_once_a_day(cast, django_assert_num_queries):
    api = Caller(cast.viewer)
    for queries in (3, 2):
        with django_assert_num_queries(queries):
            api.get("units")
    assert Token.objects.get().used_on == clock.today()
