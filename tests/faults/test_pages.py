"""What people and programs are told while the database cannot serve."""

import sqlite3
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from apps.core import outages
from apps.exchange.models import Upload
from apps.failures.models import Record
from apps.operations.thread_pools import OVERDUE
from config import environment
from tests.api.caller import Caller
from tests.conftest import PASSWORD
from tests.failures.conftest import filled
from tests.faults.breaking import answer_to_commit_lost, failing

FORM = "application/x-www-form-urlencoded"
TYPED = 'Тече "сальник"\r\n<script>'
MOVING = 'INSERT INTO "spares_movement"'
only_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="about SQLite's own file")


@pytest.fixture
def client():
    return Client(raise_request_exception=False)


@pytest.fixture
def typed(shop, client):
    return filled(client.get(shop.url), description=TYPED, part_0=str(shop.seal))


def test_a_page_needs_no_database_and_speaks_the_language(shop, client, caplog):
    with failing("down"):
        page = client.get(shop.url, headers={"Accept-Language": "uk"})
        fragment = client.get(shop.url, headers={"HX-Request": "true"})
        health = client.get("/healthz")
    assert [(each.status_code, each["Retry-After"]) for each in (page, fragment, health)] == [(503, "10")] * 3
    assert "База даних не відповідає" in page.text
    assert fragment.text.startswith("This cannot be shown just now. The database is not answering.")
    assert "Traceback" not in caplog.text
    assert "database_down" in caplog.text
    assert client.get(shop.url).status_code == 200


def test_a_bug_is_not_called_an_outage(shop, client):
    with failing("bug"):
        assert client.get(shop.url).status_code == 500


@pytest.mark.parametrize(
    ("fault", "at", "reason"),
    [
        ("down", "", "not answering"),
        ("down", MOVING, "not answering"),
        ("busy", MOVING, "busy"),
        ("full", MOVING, "is full"),
        ("deadlock", MOVING, "busy"),
    ],
)
def test_what_was_typed_is_kept_and_one_button_saves_it(shop, client, typed, fault, at, reason):
    with failing(fault, at):
        page = client.post(shop.url, urlencode(typed), FORM)
    assert page.status_code == 503
    assert "This was not saved" in page.text
    assert reason in page.text
    assert "<script>" not in page.text
    assert (Record.objects.count(), shop.on_hand()) == (0, 2)
    assert filled(page) == typed
    assert client.post(shop.url, filled(page)).status_code == 302
    assert (Record.objects.count(), shop.on_hand()) == (1, 1)


@pytest.mark.django_db(transaction=True)
def test_a_lost_answer_to_the_commit_is_called_unknown_and_sending_again_is_safe(shop, client, typed):
    with answer_to_commit_lost():
        page = client.post(shop.url, urlencode(typed), FORM)
    assert "not known whether this was saved" in page.text
    assert "Sending it again is safe" in page.text
    assert client.post(shop.url, filled(page)).status_code == 302
    assert (Record.objects.count(), shop.on_hand()) == (1, 1)


@pytest.mark.django_db(transaction=True)
def test_a_failure_after_the_commit_is_not_called_unsaved(shop, client, typed, monkeypatch):
    monkeypatch.setattr("apps.units.editing.redirect", lambda _to: Record.objects.values("void_reason").count())
    with failing("busy", "COUNT(*)"):
        page = client.post(shop.url, urlencode(typed), FORM)
    assert Record.objects.exists()
    assert "not known whether this was saved" in page.text


def test_a_save_is_confirmed_even_if_the_next_page_fails(shop, client, typed):
    saved = client.post(shop.url, typed)
    with failing("down"):
        assert "Logged." in client.get(saved.url).text


def test_a_deadlock_is_tried_again_unnoticed(shop, client, typed):
    with failing("deadlock", MOVING, times=2):
        assert client.post(shop.url, urlencode(typed), FORM).status_code == 302
    assert (Record.objects.count(), shop.on_hand()) == (1, 1)


def test_a_write_that_stood_in_line_too_long_is_not_tried(shop, client, typed):
    page = client.post(shop.url, urlencode(typed), FORM, **{OVERDUE: True})
    assert (page.status_code, Record.objects.count(), filled(page)) == (503, 0, typed)


@pytest.mark.parametrize("at", ["", 'UPDATE "django_session"'], ids=["at once", "saving the session"])
def test_a_password_is_never_sent_back(cast, client, at):
    with failing("down", at):
        page = client.post("/sign-in/", urlencode({"username": "officer", "password": PASSWORD}), FORM)
    assert page.status_code == 503
    assert PASSWORD not in page.text
    assert "filled in again" in page.text


@pytest.mark.parametrize(
    ("address", "field"), [("/sign-in/", "code"), ("/account/second-factor/", "current"), ("/people/new/", "password")]
)
def test_nor_is_any_other_secret(shop, client, address, field):
    with failing("down"):
        page = client.post(address, urlencode({field: "417417"}), FORM)
    assert page.status_code == 503
    assert "417417" not in page.text


def test_signing_out_works_without_the_database(shop, client):
    with failing("down"):
        assert "signed out on this device" in client.post("/sign-out/").text
    assert client.get(shop.url).url.startswith("/sign-in/")


@pytest.mark.django_db(transaction=True)
def test_an_upload_is_explained_and_leaves_nothing(cast, client):
    client.force_login(cast.officer)
    with failing("full", 'INSERT INTO "exchange_chunk"'):
        page = client.post("/import/", {"file": SimpleUploadedFile("log.csv", b"asset,started\n")})
    assert "Choose the file again" in page.text
    assert not Upload.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_the_api_answers_in_its_own_shape(shop, cast):
    caller, body = Caller(cast.technician), {"asset_id": shop.asset.pk, "started": "2024-03-05T10:00:00Z"}
    with failing("down"):
        read = caller.get("units")
    caller.get("units")
    with answer_to_commit_lost():
        write = caller.post("records", body, "one")
    assert [(each.status_code, each["Retry-After"]) for each in (read, write)] == [(503, "10")] * 2
    assert (read.json()["code"], write.json()["code"]) == ("unavailable", "maybe_saved")
    assert read.json()["errors"][0]["code"] == "database_down"
    assert caller.post("records", body, "one")["Idempotent-Replayed"] == "true"


@only_sqlite
@pytest.mark.django_db(transaction=True)
def test_a_real_lock_that_outlasts_the_wait(shop, client, typed):
    connection.connection.execute("PRAGMA busy_timeout=10")
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        other.execute("BEGIN IMMEDIATE")
        page = client.post(shop.url, urlencode(typed), FORM)
        assert client.get(shop.url).status_code == 200
    connection.close()
    assert "This was not saved" in page.text
    assert "busy" in page.text


@only_sqlite
@pytest.mark.django_db(transaction=True)
def test_a_database_that_really_cannot_grow(shop, client):
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA max_page_count=1")
    page = client.post(shop.url, urlencode(filled(client.get(shop.url), description="Тече " * 380)), FORM)
    connection.close()
    assert "disk is full" in page.text
    assert "This was not saved" in page.text
    assert client.post(shop.url, filled(page)).status_code == 302
    assert Record.objects.count() == 1


@only_sqlite
def test_health_tells_of_a_full_disk(db, client, monkeypatch):
    monkeypatch.setattr(outages.shutil, "disk_usage", lambda _folder: SimpleNamespace(free=4096))
    assert (client.get("/healthz").status_code, client.get("/healthz").text) == (503, "disk full\n")


@pytest.mark.parametrize(("query", "seconds"), [("", 5), ("?connect_timeout=30", 30)])
def test_connecting_to_postgresql_gives_up(monkeypatch, tmp_path, query, seconds):
    monkeypatch.setenv("DATABASE_URL", f"postgresql://someone@127.0.0.1/name{query}")
    assert environment.database(tmp_path, False)["OPTIONS"]["connect_timeout"] == seconds
