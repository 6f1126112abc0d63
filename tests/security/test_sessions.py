from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.api.models import Receipt
from apps.core import clock
from apps.failures.models import Record
from apps.operations.expiry import clear_expired
from apps.units.accounts import sessions
from tests import make
from tests.conftest import PASSWORD
from tests.failures.conftest import filled
from tests.security.pages import send

SIGN_IN = "/sign-in/"


@pytest.fixture
def browser(cast, wait, settings):
    settings.SESSION_IDLE_SECONDS, settings.SESSION_COOKIE_AGE = 3600, 4 * 3600
    browser = Client(enforce_csrf_checks=True)
    send(browser, SIGN_IN, browser.get(SIGN_IN), username="technician", password=PASSWORD)
    return browser


def is_in(browser):
    return browser.get(reverse("account")).status_code == 200


def test_work_keeps_a_session_until_its_fixed_end_and_writes_nothing(browser, wait):
    with CaptureQueriesContext(connection) as queries:
        for _hour in range(4):
            wait(59)
            assert is_in(browser)
        wait(5)
        assert not is_in(browser)
    assert {query["sql"].split()[0] for query in queries} <= {"SELECT", "WITH"}


def test_a_pause_ends_it_for_good(browser, wait, settings):
    key = browser.cookies[settings.SESSION_COOKIE_NAME].value
    wait(61)
    assert not is_in(browser)
    browser.cookies[settings.SESSION_COOKIE_NAME] = key
    assert not is_in(browser)


@pytest.mark.parametrize("cookie", ["dropped", "altered", "of a later session"])
def test_the_activity_cookie_cannot_lengthen_a_session(browser, wait, cast, cookie):
    wait(61)
    (other := Client()).force_login(cast.technician)
    assert is_in(other)
    fresh = other.cookies[name := sessions.cookie_name()].value
    browser.cookies[name] = {"dropped": "", "altered": f"x{fresh}"}.get(cookie, fresh)
    assert not is_in(browser)


@pytest.fixture
def late(browser, cast, wait):
    """A failure's form, sent after the session ended: its address, and the answer."""
    url = f"{reverse('record_new')}?asset={make.asset(cast.station).pk}"
    data = filled(browser.get(url), description='Тече "насос"\r\n<b>')
    wait(61)
    return url, send(browser, url, **data)


def test_a_late_form_is_sent_again_after_signing_in(browser, late):
    url, page = late
    assert (page.status_code, "what you typed is kept" in page.text, Record.objects.count()) == (403, True, 0)
    page = send(browser, SIGN_IN, page, username="technician", password="mistyped")
    page = send(browser, SIGN_IN, page, username="technician", password=PASSWORD)
    assert (f'action="{url}"' in page.text, "<b>" in page.text, Record.objects.count()) == (True, False, 0)
    send(browser, url, page)
    assert Record.objects.get().description == 'Тече "насос"\n<b>'


def test_the_next_person_at_the_computer_does_not_get_it(browser, late):
    assert send(browser, SIGN_IN, late[1], username="officer", password=PASSWORD).url == "/"
    assert "somebody else" in browser.get("/", follow=True).text


def test_a_form_with_a_password_is_not_carried(browser, wait):
    page = browser.get(reverse("account"))
    wait(61)
    assert send(browser, reverse("account"), page, current=PASSWORD).url.startswith(SIGN_IN)


def test_a_fragment_brings_a_notice_and_leaves_the_open_page_alone(browser, wait):
    assert 'id="signed-out"' in browser.get(reverse("account")).text
    wait(61)
    response = browser.get(
        reverse("record_new"), headers={"HX-Request": "true", "HX-Current-URL": "http://testserver/units/?q=1"}
    )
    assert response["HX-Retarget"] == "#signed-out"
    assert 'href="/sign-in/?next=/units/%3Fq%3D1"' in response.text


def test_signing_out_leaves_no_cookie_that_names_the_person(browser):
    send(browser, reverse("sign_out"), browser.get(reverse("account")))
    assert browser.cookies[sessions.cookie_name()].value == ""


def test_the_daily_clearing_takes_only_what_is_old(browser, cast, settings, tmp_path):
    settings.LOG_FOLDER = tmp_path
    Session.objects.create(session_key="old", expire_date=clock.now() - timedelta(seconds=1))
    for days in (89, 91):
        Receipt.objects.create(user=cast.officer, key=str(days), created=clock.now() - timedelta(days=days))
        (tmp_path / f"{clock.today() - timedelta(days=days)}.log").touch()
    assert clear_expired() == {"sessions": 1, "idempotency_keys": 1, "log_files": 1}
    assert (is_in(browser), Receipt.objects.get().key) == (True, "89")
    assert [path.stem for path in tmp_path.iterdir()] == [str(clock.today() - timedelta(days=89))]
