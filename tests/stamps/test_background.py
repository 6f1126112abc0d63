"""A slow page shows its progress and ends at the page that was asked for. Jobs run here when a test says so."""

import os
import re
from types import SimpleNamespace

import pytest
from django.test import Client
from django.urls import reverse

from apps.analysis import warm_up
from apps.analysis.engine.facts import regions
from apps.analysis.views import waiting
from apps.core import clock
from apps.stamps import jobs, pace
from apps.stamps.jobs import Job, Progress, Status
from apps.units.models import Role
from tests import make
from tests.conftest import person
from tests.operations.driving import Installation

pytestmark = pytest.mark.usefixtures("empty_store")


@pytest.fixture
def started(monkeypatch):
    """The jobs that were started and have not run."""
    found = []

    def thread(target, args, **_options):
        job = SimpleNamespace(run=lambda: target(*args), kill=args[-1].close)
        return SimpleNamespace(start=lambda: found.append(job))

    monkeypatch.setattr(jobs, "threading", SimpleNamespace(Thread=thread))
    monkeypatch.setattr(jobs, "connections", SimpleNamespace(close_all=lambda: None))
    yield found
    for job in found:
        job.kill()


@pytest.fixture
def country(db, monkeypatch):
    monkeypatch.setattr(regions, "MAX_UNITS", 2)
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    top = make.unit("UA")
    assets = [make.asset(make.unit(code, top), number=code) for code in "ABC"]
    for asset in assets:
        fail(asset)
    return SimpleNamespace(top=top, assets=assets)


def fail(asset):
    make.record(asset, f"{clock.today()} 00:00", f"{clock.today()} 00:00")


def test_a_page_waits_for_one_job_and_then_opens_though_writes_go_on(country, started, client, owner, monkeypatch):
    client.force_login(owner)
    address = reverse("fleet_state", args=[country.top.pk])

    def ask():
        return client.get(address, headers={"Accept": "text/html"})

    first = ask()
    assert (first.status_code, first["Refresh"], ask().status_code, len(started)) == (202, "2", 202, 1)
    assert reverse("kits", args=[country.top.pk]) in first.text
    stranger = Client(headers={"Accept": "text/html"})
    assert stranger.get(address).status_code == 302
    stranger.force_login(person("stranger", country.assets[0].unit, Role.OFFICER))
    assert stranger.get(address).status_code == 404
    seen, write = [], Job._write

    def look(self, state):
        write(self, state)
        if state.progress.done == 2 and not seen:
            seen.append(ask().text)

    with monkeypatch.context() as patch:
        patch.setattr(Job, "_write", look)
        started.pop().run()
    assert re.search(r"Step \d. Regions done: 2 of 3.", seen[0])
    for asset in country.assets:
        fail(asset)
    assert (ask().status_code, started) == (200, [])

    monkeypatch.setattr(jobs, "ENDED_SECONDS", -1)
    for asset in country.assets[:2]:
        fail(asset)
    assert ask().status_code == 200
    for asset in country.assets:
        fail(asset)
    assert client.get(address).status_code == 200, "a script simply waits"
    assert started == []


def test_one_long_piece_of_work_reports_its_steps(started, rf, owner, monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(waiting, "_progress", lambda request, unit_id, state: state)

    def page(request):
        return [seen.append(ask().progress) for step in pace.steps("abc") if step == "c"]

    def ask():
        request = rf.get("/", headers={"Accept": "text/html"})
        request.user = owner
        return waiting.show_progress(page)(request)

    seen = []
    assert ask().status == Status.RUNNING
    started.pop().run()
    assert seen == [Progress(2, 3)]


def test_only_a_few_jobs_run_and_the_next_starts_when_asked_again(started):
    first, second, third = (Job(name, lambda report: None) for name in "abc")
    assert first.state() is None
    assert [job.start().status for job in (first, first, second, third)] == ["running"] * 3 + ["queued"]
    assert (third.state().status, len(started)) == ("queued", 2)
    started.pop(0).run()
    assert [job.state().status for job in (first, third)] == ["ended", "running"]


def test_a_killed_job_starts_again_once_and_then_it_is_said(started):
    job = Job("a", lambda report: None)
    job.start()
    started.pop().kill()
    assert job.state().status == Status.RUNNING
    started.pop().kill()
    assert (job.state().status, job.state(), started) == (Status.BROKEN, None, [])


def test_after_an_error_or_with_nowhere_to_write_the_request_does_the_work(started, empty_store, caplog, monkeypatch):
    job = Job("a", lambda report: 1 / 0)
    job.start()
    started.pop().run()
    assert job.state().status == Status.ENDED
    assert "ZeroDivisionError" in caplog.text

    def full(*_arguments):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr(type(empty_store), "write_text", full)
    assert (Job("b", lambda report: None).start().status, started) == (Status.ENDED, [])


def test_warming_goes_on_past_an_error_and_is_idle_until_a_write(country, monkeypatch, caplog):
    warmed = []
    monkeypatch.setattr(warm_up, "autodiscover_modules", lambda name: None)
    monkeypatch.setattr(warm_up, "IDLE_SECONDS", 2**40)
    monkeypatch.setattr(warm_up, "ALWAYS", [lambda analysis: 1 / 0])
    monkeypatch.setattr(warm_up, "ABOVE_REGIONS", [])
    # Another process could not see this test's rows.
    monkeypatch.setattr(warm_up, "_warm_in_own_process", warm_up.warm_gently)
    warm_up.warmed(lambda analysis: warmed.append(analysis.unit.code))
    warming = warm_up.Warming()
    warming.keep_up()
    warming.keep_up()
    assert warmed == ["UA"]
    assert "ZeroDivisionError" in caplog.text
    fail(country.assets[0])
    warming.keep_up()
    assert warmed == ["UA", "UA"]


def test_a_country_is_warmed_by_another_process(tmp_path):
    rows = "".join(f"S{each},Station {each},R{each % 2}\n" for each in range(regions.MAX_UNITS))
    (units := tmp_path / "units.csv").write_text(f"code,name,parent\nUA,Country,\nR0,East,UA\nR1,West,UA\n{rows}")
    script = (
        f"from django.core.management import call_command; call_command('import', {str(units)!r})\n"
        "from apps.analysis import warm_up; warm_up.warm = None; warm_up.Warming().keep_up()"
    )
    done = Installation(tmp_path / "data").run("shell", "--command", script)
    assert (done.returncode, done.stderr) == (0, "")
    assert len(list((tmp_path / "data" / "cache").iterdir())) > 10
