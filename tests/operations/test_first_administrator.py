import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.contrib.auth import get_user
from django.db import connection

from apps.operations import first_administrator
from apps.units.models import User
from tests.conftest import PASSWORD

pytestmark = pytest.mark.django_db
FILLED = {"username": "начальник", "full_name": "Начальник служби", "password1": PASSWORD, "password2": PASSWORD}


def test_the_link_creates_a_superuser_and_signs_them_in(client):
    assert client.post(first_administrator.link(), FILLED).status_code == 302
    user = User.objects.get()
    assert (user.username, user.full_name, user.is_superuser) == ("начальник", "Начальник служби", True)
    assert user.check_password(PASSWORD)
    assert get_user(client) == user


@pytest.mark.parametrize(
    ("typed", "field", "cause"),
    [
        ({"password2": "something else 9"}, "password2", "didn’t match"),
        ({"password1": "password", "password2": "password"}, "password1", "too common"),
        ({"username": "two words"}, "username", "valid username"),
    ],
)
def test_a_mistake_is_named_and_the_rest_is_kept(client, typed, field, cause):
    page = client.post(first_administrator.link(), FILLED | typed)
    assert list(page.context["form"].errors) == [field]
    assert cause in page.text
    assert "Начальник служби" in page.text
    assert not User.objects.exists()


def test_any_account_ends_the_link(client):
    link = first_administrator.link()
    User.objects.create_user("someone")
    assert client.get(link).status_code == client.post(link, FILLED).status_code == 410
    assert User.objects.count() == 1


def test_a_link_cut_short_or_from_another_installation_does_nothing(client, settings):
    link = first_administrator.link()
    assert client.post(link[:-3] + "/", FILLED).status_code == 404
    settings.SECRET_KEY = "the key of another installation"
    assert client.post(link, FILLED).status_code == 404
    assert not User.objects.exists()


def test_a_link_lasts_a_day(client, monkeypatch):
    link, now = first_administrator.link(), time.time()
    for hours, status in ((23, 200), (25, 404)):
        monkeypatch.setattr(time, "time", lambda hours=hours: now + hours * 3600)
        assert client.get(link).status_code == status


@pytest.mark.django_db(transaction=True)
def test_of_people_who_submit_together_one_wins():
    together = Barrier(4)

    def attempt(number):
        try:
            connection.ensure_connection()
            together.wait(30)
            return first_administrator.create(User(username=f"chief{number}"))
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(attempt, range(4))) == User.objects.count() == 1
