import io
import os
import zipfile
from pathlib import Path

import pytest
from django.core.files import locks
from django.core.management import CommandError

from apps.core import clock
from apps.operations.backups import archive, journal, saving, schedule
from apps.units.models import Role
from tests.conftest import person

PAGE, MAKE, DOWNLOAD = "/backups/", "/backups/make/", "/backups/download/"
FOLDER = Path("/stick/copies").absolute()


@pytest.fixture(autouse=True)
def started(db, settings, tmp_path, monkeypatch):
    """The backups that were asked for."""
    settings.DATA_FOLDER = tmp_path
    monkeypatch.setenv("HOTOVNIST_BACKUPS", str(FOLDER))
    calls = []
    monkeypatch.setattr(schedule, "make_now", lambda: calls.append(1) or len(calls) == 1)
    return calls


def remember(days=0, on_data_disk=False, **facts):
    made = clock.seconds(clock.now()) - days * clock.DAY
    entries = [journal.Entry(str(FOLDER / "last.zip"), made, 2048, on_data_disk)]
    journal.write(journal.Journal(**{"entries": entries, **facts}))


def test_no_role_reaches_backups_even_in_the_only_top_unit(cast, client, started):
    remember(days=9)
    assert [client.get(PAGE).status_code, client.post(DOWNLOAD).status_code] == [302, 302]
    client.force_login(person("top", cast.region, Role.ADMINISTRATOR))
    assert [each.status_code for each in (client.get(PAGE), client.post(MAKE), client.post(DOWNLOAD))] == [403] * 3
    assert started == []
    assert PAGE not in client.get("/units/").text


@pytest.mark.parametrize(
    ("facts", "warning", "advice"),
    [
        ({"days": 3}, "no good backup since", "only while the server runs"),
        ({"entries": []}, "no backup yet", "only while the server runs"),
        ({"on_data_disk": True}, "same disk as the data", "HOTOVNIST_BACKUPS"),
        ({"failed": 1, "cause": "full"}, "There is no room", "keeps trying"),
        ({"checked": 1, "damage": "row 7 missing <b>"}, "database is damaged", "row 7 missing &lt;b&gt;"),
    ],
)
def test_a_trouble_is_on_every_page_and_its_remedy_on_this(owner, client, facts, warning, advice):
    remember(**facts)
    client.force_login(owner)
    assert warning in client.get("/calculators/").text
    assert advice in client.get(PAGE).text


def test_before_the_first_backup_nothing_is_said_to_be_on_the_data_disk(owner, client, monkeypatch, tmp_path):
    monkeypatch.setenv("HOTOVNIST_BACKUPS", str(tmp_path / "backups"))
    client.force_login(owner)
    banner, page = client.get("/calculators/").text, client.get(PAGE).text
    assert "no backup yet" in banner
    assert "same disk" not in banner
    assert "will go to the same disk" in page
    assert "are on the same disk" not in page


def test_a_good_backup_is_shown_with_no_warning_and_no_look_at_its_folder(owner, client, monkeypatch):
    remember(days=1)
    client.force_login(owner)
    looked = []
    for name in ("stat", "scandir", "listdir"):
        real = getattr(os, name)
        monkeypatch.setattr(os, name, lambda path, real=real, **more: looked.append(str(path)) or real(path, **more))
    assert "backup-warnings" not in client.get("/calculators/").text
    page = client.get(PAGE).text
    assert str(FOLDER / "last.zip") in page
    assert 'class="notice' not in page
    assert [path for path in looked if "stick" in path] == []


def test_a_backup_is_started_by_a_form_only(owner, client, started):
    client.force_login(owner)
    assert client.get(MAKE).status_code == client.get(DOWNLOAD).status_code == 405
    assert "No new backup" not in client.post(MAKE, follow=True).text
    assert "No new backup" in client.post(MAKE, follow=True).text
    assert len(started) == 2


def test_a_download_is_whole_logged_uncached_and_leaves_nothing(owner, client, caplog, tmp_path):
    client.force_login(owner)
    response = client.post(DOWNLOAD)
    assert response.streaming
    assert "no-store" in response["Cache-Control"]
    assert response["Content-Disposition"].startswith('attachment; filename="hotovnist-')
    backup = archive.Backup(tmp_path, zipfile.ZipFile(io.BytesIO(response.getvalue())))
    assert ["owner" in row for each in backup.tables if each.name == "units_user" for row in backup.rows(each)] == [
        True
    ]
    assert 'backup-downloaded user="owner"' in caplog.text
    assert list((tmp_path / "downloading").iterdir()) == []


def test_a_download_that_cannot_be_made_says_why(owner, client, monkeypatch, tmp_path, caplog):
    def full(path):
        raise CommandError("No space left")

    client.force_login(owner)
    with (tmp_path / "downloading.lock").open("ab+") as other:
        locks.lock(other, locks.LOCK_EX)
        assert "Another download" in client.post(DOWNLOAD, follow=True).text
    monkeypatch.setattr(saving, "save", full)
    assert "Nothing was downloaded. No space left" in client.post(DOWNLOAD, follow=True).text
    assert "backup-downloaded" not in caplog.text


def test_the_demo_has_no_backups_and_no_warning(owner, client, settings):
    settings.DEMO = True
    client.force_login(owner)
    assert "backup-warnings" not in client.get("/calculators/").text
    assert "makes no backups" in client.post(DOWNLOAD, follow=True).text
