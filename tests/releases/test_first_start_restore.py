"""Restoring a new installation from its first-start page."""

import re
import shutil
import threading
import time
from contextlib import nullcontext
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from apps.operations import first_administrator, first_restore
from apps.operations.backups import archive, found, restoring
from apps.units.models import Unit, User
from tests.operations.driving import PATIENCE, Installation, Visitor
from tests.releases.conftest import run
from tests.releases.sample import PASSWORD
from tests.releases.test_restore import altered

OLDEST = Path(__file__).parent / "0.1.0" / "backup.zip"


def send(visitor, link, **fields):
    """Returns the page that the restore ends with."""
    token = re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', visitor.get(link).text)[1]
    body = encode_multipart(BOUNDARY, {"csrfmiddlewaretoken": token, **fields})
    page, deadline = visitor.get(link, body, **{"Content-Type": MULTIPART_CONTENT}), time.monotonic() + PATIENCE
    while "Restoring the data" in page.text and time.monotonic() < deadline:
        time.sleep(0.25)
        page = visitor.get(link)
    return page.text


def upload(content):
    return SimpleUploadedFile("копія.zip", content)


def test_a_served_installation_refuses_bad_files_and_then_takes_the_first_release(installation, vendor, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    shutil.copy(OLDEST, stick / "old.zip")
    (stick / "photos.zip").write_bytes(b"not ours")
    newer = altered(tmp_path / "newer", lambda manifest, _tables: manifest["migrations"].append("later.0001_initial"))
    variables = {"HOTOVNIST_BACKUPS": str(stick), "HOTOVNIST_BACKUP_DELAY_SECONDS": "3600"}
    with installation(vendor) if vendor == "postgresql" else nullcontext():
        if vendor == "postgresql":
            url = "postgresql://{USER}:{PASSWORD}@{HOST}:{PORT}/{NAME}"
            variables["DATABASE_URL"] = url.format(**connection.settings_dict)
        with Installation(tmp_path / "data", variables=variables).serving("serve", "--workers", 2) as server:
            assert f"Daily backups go to: {stick}" in server.printed
            visitor, first = Visitor(server.address), re.search(r"/setup/\S+", server.printed)[0]
            link = re.search(r'href="([^"]+)">Restore from a backup', visitor.get(first).text)[1]
            visitor.sign_in("owner", PASSWORD)  # a failed attempt is stored, and is not data
            assert "photos.zip" not in visitor.get(link).text
            assert "копія.zip is damaged, cut short" in send(visitor, link, file=upload(OLDEST.read_bytes()[:-50]))
            assert "newer version" in send(visitor, link, file=upload(newer.read_bytes()))
            assert "The data is restored" in send(visitor, link, found="old.zip")
            assert visitor.get(first).status == 410
            assert visitor.sign_in("owner", PASSWORD).url.endswith("/units/")
            assert all(visitor.get("/backups/").status == 200 for _ in range(6))
    assert (stick / "old.zip").read_bytes() == OLDEST.read_bytes()
    assert not (tmp_path / "data" / "first-restore.upload").exists()


def test_an_account_made_during_the_restore_stops_it(installation, vendor, monkeypatch):
    """The page's own look at the database is out of date by the time that the data is replaced."""
    monkeypatch.setattr(restoring, "_build", lambda *_: run("migrate"))  # quicker, and it too would lose the account
    with installation(vendor):
        run("migrate")
        assert restoring.is_empty()
        User.objects.create_user("quick")
        with archive.opened(OLDEST) as backup, pytest.raises(restoring.NotEmpty):
            restoring.restore_into_empty(backup)
        assert [user.username for user in User.objects.all()] == ["quick"]


@pytest.fixture
def link(db, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    return first_administrator.link() + "restore/"


def test_only_the_link_restores_and_only_while_all_is_empty(client, link, tmp_path):
    def status(address=link):
        return client.post(address, {"file": upload(OLDEST.read_bytes())}).status_code

    assert status("/setup/1~guess~guess/restore/") == 404
    Unit.objects.create(code="A", name="Imported before any account")
    assert status() == 409
    User.objects.create_user("someone")
    assert status() == 410
    assert first_restore.progress() is None


def test_only_a_listed_backup_can_be_picked(client, link, tmp_path):
    (tmp_path / "backups").mkdir()
    shutil.copy(OLDEST, tmp_path / "backups")
    shutil.copy(OLDEST, tmp_path / "backups" / "z-suspect.zip")
    choices = client.get(link).context["form"].fields["found"].choices
    assert [(name, "damaged" in label) for name, label in choices[1:]] == [
        (OLDEST.name, False),
        ("z-suspect.zip", True),
    ]
    for fields in ({}, {"found": str(OLDEST)}, {"file": upload(b"")}, {"found": OLDEST.name, "file": upload(b"x")}):
        assert client.post(link, fields).context["form"].errors
    assert first_restore.progress() is None


def test_a_hung_folder_costs_one_thread_and_leaves_the_upload(client, link, monkeypatch):
    answer, searches = threading.Event(), []
    monkeypatch.setattr(found, "PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(found, "_search", lambda *_: searches.append(1) or answer.wait(30))
    pages = [client.get(link).text for _ in range(2)]
    answer.set()
    assert all("does not answer" in page and 'type="file"' in page for page in pages)
    assert searches == [1]


def test_a_long_restore_is_watched_without_the_database(client, link, monkeypatch, django_assert_num_queries):
    go_on = threading.Event()

    def slow(backup):
        go_on.wait(30)
        raise OSError("No space left")

    monkeypatch.setattr(restoring, "restore_into_empty", slow)
    client.cookies["sessionid"] = "of0the0lost0installation"
    assert client.post(link, {"file": upload(OLDEST.read_bytes())}).status_code == 302
    with django_assert_num_queries(0):
        assert "Restoring the data" in client.get(first_administrator.link(), follow=True).text
        assert client.get("/units/").status_code == 503
    assert not first_restore.start(OLDEST)
    (thread,) = [each for each in threading.enumerate() if each.name == first_restore.THREAD]
    go_on.set()
    thread.join()
    assert "The restore stopped: No space left" in client.get(link).text


def test_a_restore_that_died_with_its_server_can_be_started_again(client, link, tmp_path):
    (tmp_path / "first-restore.json").write_text('["running", "old.zip", ""]')
    (left := tmp_path / "first-restore.upload").write_bytes(b"half")
    first_restore.tidy()
    assert not left.exists()
    assert "so start again" in client.get(link).text
    assert client.get("/sign-in/").status_code == 200
