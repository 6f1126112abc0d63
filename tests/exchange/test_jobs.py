"""Large files: the thread, its progress, and a process that dies."""

import os
import subprocess
import sys
import threading
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from apps.core import clock
from apps.exchange.flow import jobs
from apps.exchange.models import Chunk, Import, Upload, upload
from apps.failures.models import Record
from tests.faults.breaking import failing

pytestmark = pytest.mark.django_db(transaction=True)

LOG = "asset,started\n1052,2023-01-05\n1052,2023-02-05\n"
POLL = {"HX-Request": "true"}
# Imports an upload in the test database, and waits to be killed just before or just after the commit.
DOOMED = """
import sys, threading, django
from django.conf import settings
settings.DATABASES["default"]["NAME"] = sys.argv[1]
django.setup()
from django.db import transaction
from apps.exchange.flow import jobs
from apps.exchange.models import Upload

def hang():
    print("ready", flush=True)
    threading.Event().wait(60)

def published(job, *arguments, real=jobs.Job.published):
    real(job, *arguments)
    hang() if sys.argv[2] == "before" else transaction.on_commit(hang)

jobs.Job.published, jobs.AT_ONCE_BYTES = published, 0
jobs.start(Upload.objects.get(), "importing")
threading.Event().wait(60)
"""


def finish():
    for thread in threading.enumerate():
        if thread.name.startswith("upload-"):
            thread.join(60)


def fall_silent():
    Upload.objects.update(heartbeat=clock.now() - timedelta(minutes=2))


@pytest.fixture
def apart(monkeypatch):
    monkeypatch.setattr(jobs, "AT_ONCE_BYTES", 0)
    yield
    finish()


@pytest.fixture
def held(officer, monkeypatch):
    """A confirmed import whose thread stops just before storing, until it is let go."""
    officer.send(LOG)
    reached, go, real = threading.Event(), threading.Event(), jobs.Job.stage

    def stage(job, name, done, total):
        real(job, name, done, total)
        if name == "storing":
            reached.set()
            go.wait(60)

    monkeypatch.setattr(jobs.Job, "stage", stage)
    monkeypatch.setattr(jobs, "AT_ONCE_BYTES", 0)
    monkeypatch.setattr(jobs, "BEAT_SECONDS", 600)
    go.confirmation = officer.filled("import")
    officer.press("import")
    assert reached.wait(60)
    yield go
    go.set()
    finish()


def test_the_thread_speaks_the_language_and_closes_its_connection(officer, apart, monkeypatch):
    used, real = [], jobs.Job.work
    monkeypatch.setattr(jobs.Job, "work", lambda job: (real(job), used.append(transaction.get_connection())))
    monkeypatch.setattr(upload, "CHUNK_BYTES", 16)
    officer.client.cookies["django_language"] = "uk"
    officer.send(LOG + "1052,\n")
    finish()
    assert not officer.look().context["outcome"]["problems"][0]["cause"].isascii()
    assert officer.counts == (2, 0, 0, 1)
    assert used[0] is not transaction.get_connection()
    assert used[0].connection is None


def test_progress_is_polled_and_a_second_click_starts_nothing(officer, held):
    assert 'http-equiv="refresh"' in officer.look().text
    assert "<progress" in officer.client.get(officer.address, headers=POLL).text
    run = officer.upload.run
    officer.client.post(officer.address, held.confirmation)
    assert officer.upload.run == run
    held.set()
    finish()
    assert officer.client.get(officer.address, headers=POLL)["HX-Refresh"] == "true"
    assert "2 added" in officer.look().text


def test_two_requests_from_one_state_start_one_import(officer):
    officer.send(LOG)
    for seen in [officer.upload, officer.upload]:
        jobs.start(seen, "importing")
    assert Import.objects.count() == 1


def test_a_beat_tells_the_progress_and_leaves_the_file_alone(officer, monkeypatch):
    officer.send(LOG)
    Upload.objects.update(stage="checking")
    fall_silent()
    job = jobs.Job(officer.upload)
    job.stage("checking", 1, 2)
    monkeypatch.setattr(job._over, "wait", lambda _seconds, waits=iter([False, True]): next(waits))  # noqa: B008
    with CaptureQueriesContext(connection) as queries:
        job._beat()
    assert [Chunk._meta.db_table in query["sql"] for query in queries] == [False]
    assert 'value="1" max="2"' in officer.look().text


@pytest.mark.parametrize("action", ["discard", ""], ids=["cancelled", "given up for dead"])
def test_a_run_that_was_called_off_cannot_store_later(officer, held, action):
    fall_silent()
    page = officer.client.post(officer.address, {"action": action}, follow=True)
    assert ("was not imported" if action else "Nothing was stored") in page.text
    held.set()
    finish()
    assert (Record.objects.count(), Import.objects.count()) == (0, 0)


def test_silence_does_not_count_while_the_database_was_busy(officer, monkeypatch):
    officer.send(LOG)
    Upload.objects.update(stage="importing")
    fall_silent()
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "monotonic", iter([0, 30]).__next__)
        assert "has not answered" in officer.client.post(officer.address, headers=POLL).text
    assert officer.client.post(officer.address, headers=POLL)["HX-Refresh"] == "true"
    assert officer.upload.stage == "interrupted"


def test_a_fault_in_the_work_does_not_leave_it_running(officer, monkeypatch):
    officer.send(LOG)
    monkeypatch.setattr(jobs.Job, "published", lambda *arguments: 1 / 0)
    assert "was interrupted" in officer.press("import").text
    assert not Record.objects.exists()


def test_a_file_that_arrived_in_part_is_not_read(officer, monkeypatch):
    monkeypatch.setattr(upload, "CHUNK_BYTES", 30)
    officer.send(LOG)
    Chunk.objects.latest("pk").delete()
    assert "did not arrive whole" in officer.press("import").text
    assert not Record.objects.exists()


@pytest.mark.parametrize("moment", ["before", "after"])
def test_another_process_is_killed_around_the_commit(officer, moment):
    officer.send(LOG)
    arguments = [sys.executable, "-c", DOOMED, str(connection.settings_dict["NAME"]), moment]
    environment = {**os.environ, "DJANGO_SETTINGS_MODULE": "config.settings"}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, env=environment) as process:
        try:
            assert process.stdout.readline().strip() == b"ready"
        finally:
            process.kill()
    fall_silent()
    page = officer.client.post(officer.address, follow=True)
    if moment == "before":
        assert "Nothing was stored" in page.text
        assert (Record.objects.count(), Import.objects.count()) == (0, 0)
        officer.page = officer.client.post(officer.address, {"action": "retry"}, follow=True)
        page = officer.press("import")
    assert "2 added" in page.text
    assert (Record.objects.count(), Import.objects.count()) == (2, 1)


def test_a_large_file_is_imported_by_a_process_of_its_own(officer, apart, monkeypatch):
    officer.send(LOG)
    finish()
    officer.look()
    monkeypatch.setattr(jobs, "IN_THREAD_BYTES", 0)
    monkeypatch.setattr(jobs.Job, "work", lambda job: 1 / 0)
    officer.press("import")
    finish()
    assert "2 added" in officer.look().text


def test_the_death_of_that_process_is_told_at_once(officer, apart, monkeypatch):
    def launch(*arguments, real=jobs.launch_process):
        (process := real(*arguments)).kill()
        return process

    monkeypatch.setattr(jobs, "IN_THREAD_BYTES", 0)
    monkeypatch.setattr(jobs, "launch_process", launch)
    officer.send(LOG)
    finish()
    assert "was interrupted" in officer.look().text


def test_an_import_that_loses_a_deadlock_tries_again(officer):
    officer.send(LOG)
    with failing("deadlock", 'INSERT INTO "exchange_import"', times=1):
        assert "2 added" in officer.press("import").text
    assert (Record.objects.count(), Import.objects.count()) == (2, 1)
