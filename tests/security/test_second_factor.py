import base64
import re
from datetime import timedelta
from types import SimpleNamespace

import pyotp
import pytest
from axes.models import AccessAttempt
from django.core.management import CommandError
from django.db import connection
from django.test import Client
from django.urls import reverse

from apps.core import clock, sealing
from apps.units.accounts import people, second_factor
from apps.units.models import Change, SecondFactor, User
from tests.conftest import PASSWORD
from tests.security.pages import hidden, send

SIGN_IN, OWN = "/sign-in/", "/account/second-factor/"


@pytest.fixture
def phone(cast, client, monkeypatch):
    """The technician's app, having scanned the page. `now` is also the server's clock."""
    phone = SimpleNamespace(now=clock.now())
    monkeypatch.setattr(clock, "now", lambda: phone.now)
    client.force_login(cast.technician)
    phone.page = send(client, OWN, current=PASSWORD)
    phone.secret = re.search(r"<code>(.+?)</code>", phone.page.text)[1].replace(" ", "")
    phone.code = lambda ahead=0: pyotp.TOTP(phone.secret).at(int(phone.now.timestamp()) + ahead)
    return phone


@pytest.fixture
def enrolled(phone, client):
    phone.recovery = re.findall(r"<code>(.+?)</code>", send(client, OWN, phone.page, code=phone.code()).text)
    phone.now += timedelta(minutes=2)
    return phone


def password_step(**fields):
    browser = Client()
    return browser, send(browser, SIGN_IN, username="technician", password=PASSWORD, **fields)


def is_in(browser):
    return browser.get(reverse("account")).status_code == 200


def attempt(code):
    """True if it signs in, or else the page."""
    browser, page = password_step()
    page = send(browser, SIGN_IN, page, code=code)
    return is_in(browser) or page.text


def test_the_codes_are_those_of_rfc_6238(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: clock.moment_at(1111111109))
    assert second_factor.first_step("GEZDGNBVGY3TQOJQ" * 2, "081 804") == 0x23523EC


def test_setting_up_takes_the_password_and_a_right_code(phone, client, cast):
    (elsewhere := Client()).force_login(cast.technician)
    assert "<code>" not in send(client, OWN, current="wrong").text
    assert "no-store" in phone.page["Cache-Control"]
    assert "This is not the code" in send(client, OWN, phone.page, code="шість").text
    assert "about 5 min apart" in send(client, OWN, phone.page, code=phone.code(300)).text
    assert send(elsewhere, OWN, phone.page, code=phone.code()).status_code == 302
    assert not SecondFactor.objects.exists()
    assert send(client, OWN, phone.page, code=phone.code()).text.count("<code>") == 10
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    assert "already used" in attempt(phone.code())


def test_the_password_alone_opens_nothing_and_the_code_leads_on(enrolled):
    browser, page = password_step(next="/units/", typed="carried")
    assert (is_in(browser), hidden(page)["typed"]) == (False, ["carried"])
    assert send(browser, SIGN_IN, page, code=enrolled.code()).url == "/units/"
    assert is_in(browser)
    assert "Sign in again" in send(Client(), SIGN_IN, page, code=enrolled.code(30)).text


def test_a_code_serves_once_and_within_half_a_minute(enrolled):
    assert all("This is not the code" in attempt(enrolled.code(ahead)) for ahead in (-60, 60))
    assert [attempt(enrolled.code(ahead)) for ahead in (-30, 30)] == [True, True]
    assert all("already used" in attempt(enrolled.code(ahead)) for ahead in (0, 30))


def test_wrong_codes_bring_a_pause_that_doubles_and_the_password_does_not_lift(enrolled):
    assert ["Try again in 5 min" in attempt("wrong") for _try in range(5)] == [False] * 4 + [True]
    assert "Try again in 5 min" in attempt(enrolled.code())
    enrolled.now += timedelta(minutes=5)
    assert "Try again in 10 min" in attempt("wrong")
    enrolled.now += timedelta(minutes=10)
    assert attempt(enrolled.code()) is True
    assert SecondFactor.objects.get().wrong_codes == 0


def test_a_new_password_voids_a_half_done_sign_in(enrolled, cast):
    browser, page = password_step()
    people.set_password(cast.technician, "another horse 418", cast.administrator)
    send(browser, SIGN_IN, page, code=enrolled.code())
    assert not is_in(browser)


def test_a_recovery_code_serves_once_and_new_ones_replace_the_old(enrolled, client):
    browser, page = password_step()
    send(browser, SIGN_IN, page, code=enrolled.recovery[0].upper().replace("-", " "))
    assert "Recovery codes left: 9" in browser.get(reverse("account")).text
    assert attempt(enrolled.recovery[0]) is not True
    fresh = re.findall(r"<code>(.+?)</code>", send(client, OWN, current=PASSWORD, code=enrolled.code()).text)
    assert (attempt(enrolled.recovery[1]) is True, attempt(fresh[0])) == (False, True)


def test_turning_it_off_takes_the_password_and_a_code(enrolled, client):
    for password, code in (("wrong", enrolled.recovery[0]), (PASSWORD, "wrong")):
        send(client, OWN, current=password, code=code, turn_off="1")
        assert SecondFactor.objects.exists()
    send(client, OWN, current=PASSWORD, code=enrolled.recovery[0], turn_off="1")
    assert (is_in(client), is_in(password_step()[0])) == (True, True)


def test_guessing_the_password_from_an_open_session_pauses_too(phone, client):
    for _try in range(5):
        send(client, OWN, current="wrong")
    assert "Sign-in is paused" in send(client, OWN, current=PASSWORD).text


def test_an_administrator_resets_it(enrolled, client, cast):
    (chief := Client()).force_login(cast.administrator)
    url = reverse("person_second_factor", args=[cast.technician.pk])
    assert f'href="{url}"' in chief.get(cast.technician.get_absolute_url()).text
    assert f'href="{url}"' not in chief.post(url, follow=True).text
    assert (is_in(client), is_in(password_step()[0])) == (False, True)
    assert Change.objects.latest("pk").after == {"second_factor": False}


def test_the_command_resets_it(enrolled, command):
    assert "is off" in command("reset-second-factor", "Technician")
    assert is_in(password_step()[0])
    assert "no second factor" in command("reset-second-factor", "technician")
    with pytest.raises(CommandError, match="nobody"):
        command("reset-second-factor", "nobody")


def test_no_secret_reaches_a_log_or_is_stored_as_typed(log, enrolled, client, settings):
    settings.LOG_EVERY_REQUEST = True
    assert attempt(enrolled.recovery[0]) is True
    send(client, OWN, current="nearly right 417", code=enrolled.recovery[1])
    stored = [Change.objects.values(), AccessAttempt.objects.values(), SecondFactor.objects.values("recovery_digests")]
    assert all(stored)
    assert "signed-in" in log()
    written = log() + str([list(rows) for rows in stored])
    typed = [
        enrolled.secret,
        PASSWORD,
        "nearly right",
        *enrolled.recovery,
        *(each.replace("-", "") for each in enrolled.recovery),
    ]
    assert [each for each in typed if each in written] == []


def as_stored():
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret FROM units_secondfactor")
        return cursor.fetchone()[0]


def test_the_secret_is_sealed_and_works_again_when_its_key_is_back(enrolled, settings):
    sealed, key = as_stored(), settings.SECRET_KEY
    assert enrolled.secret not in sealed
    assert enrolled.secret.encode() not in base64.b64decode(sealed.removeprefix(sealing.PREFIX))
    assert [sealing.unseal(each) for each in (sealed[:-4], sealed[:-4] + "AAAA", "sealed:?")] == [None] * 3
    settings.SECRET_KEY = "the key of a new disk"
    assert attempt(enrolled.recovery[0]) is True
    assert as_stored() == sealed
    settings.SECRET_KEY = key
    assert attempt(enrolled.code()) is True


def test_without_its_key_a_recovery_code_leads_to_a_new_app(enrolled, client, settings):
    settings.SECRET_KEY = "the key of a new disk"
    assert not is_in(client)
    browser, page = password_step()
    assert "new secret key" in page.text
    User.objects.filter(key="technician").update(is_superuser=True)
    assert "hotovnist reset-second-factor technician" in password_step()[1].text
    for _try in range(second_factor.FREE_TRIES):
        send(browser, SIGN_IN, page, code=enrolled.code())
    assert not is_in(browser)
    send(browser, SIGN_IN, page, code=enrolled.recovery[0])
    assert "Only recovery codes work" in browser.get(reverse("account")).text
    page = send(browser, OWN, current=PASSWORD)
    enrolled.secret = re.search(r"<code>(.+?)</code>", page.text)[1].replace(" ", "")
    send(browser, OWN, page, code=enrolled.code())
    assert attempt(enrolled.code(ahead=30)) is True
    assert attempt(enrolled.recovery[1]) is not True
