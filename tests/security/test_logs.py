import logging
import re

import pytest
from django.db import OperationalError, connection
from django.urls import reverse

from apps.api.models import Token
from apps.core import logs
from apps.exchange.models import Import
from apps.operations import first_administrator
from apps.units.accounts import people
from apps.units.models import Role
from tests.conftest import PASSWORD


def events(log):
    return re.findall(r" hotovnist: (.*)", log())


def test_sign_ins_failures_and_pauses_name_only_real_accounts(cast, client, log):
    client.post(reverse("sign_in"), {"username": PASSWORD, "password": "officer"})
    client.post(reverse("sign_in"), {"username": "Officer", "password": PASSWORD})
    client.post(reverse("sign_out"))
    assert events(log) == ["sign-in-failed user=null", 'signed-in user="officer"', 'signed-out user="officer"']
    for _try in range(5):
        client.post(reverse("sign_in"), {"username": "viewer", "password": "a near miss"})
    assert events(log).count('sign-in-failed user="viewer"') == 5
    assert 'sign-in-paused user="viewer"' in events(log)
    assert (PASSWORD in log(), "near miss" in log()) == (False, False)


def test_rights_and_imports_are_logged_once_stored(cast, log, command, tmp_path, django_capture_on_commit_callbacks):
    (file := tmp_path / "units.csv").write_text("code,name\nNEW,Нова\n", encoding="utf-8")
    with django_capture_on_commit_callbacks(execute=True):
        people.set_role(cast.technician, cast.station.pk, Role.TECHNICIAN, cast.administrator, approves=True)
        people.set_role(cast.viewer, cast.station.pk, Role.OFFICER, cast.administrator)
        people.set_role(cast.officer, cast.station.pk, None, cast.administrator)
        with pytest.raises(Exception, match="your own access"):
            people.set_role(cast.administrator, cast.station.pk, None, cast.administrator)
        people.set_password(cast.viewer, "another horse 418", cast.administrator)
        command("import", file)
        command("undo-import", number := Import.objects.get().pk)
    assert events(log) == [
        'approving-changed user="technician" by="administrator" unit="ST-1" allowed=true',
        'role-changed user="viewer" by="administrator" unit="ST-1" old="viewer" new="officer"',
        'role-changed user="officer" by="administrator" unit="ST-1" old="officer" new=null',
        'account-changed user="viewer" by="administrator" new_password=true',
        f'imported number={number} by=null kind="units" file_name="units.csv" added=1 updated=0 skipped=0',
        f"import-undone number={number} by=null",
    ]


def test_the_error_page_gives_the_reference_of_the_traceback(cast, client, log, monkeypatch):
    monkeypatch.setattr(people, "seen_by", lambda user: 1 / 0)
    client.force_login(cast.administrator)
    client.raise_request_exception = False
    page = client.get(reverse("people"))
    assert (page.status_code, "ZeroDivisionError" in page.text) == (500, False)
    assert f"<strong>{page['X-Request-ID']}</strong>" in page.text
    assert re.search(rf" ERROR {page['X-Request-ID']} 127.0.0.1 .*/people/\n(  \| .*\n)+  \| ZeroDivisionError", log())


def test_requests_are_logged_when_slow_or_when_asked_for(cast, client, log, settings):
    client.force_login(cast.viewer)
    for settings.SLOW_REQUEST_MS, settings.LOG_EVERY_REQUEST in ((10**6, False), (0, False), (10**6, True)):
        client.get(reverse("units"), {"q": "private"})
    told = 'request method="GET" path="/units/" status=200 user="viewer"'
    assert [re.sub(r" ms=\d+", "", each) for each in events(log)[1:]] == [f"slow-{told}", told]


def test_secrets_are_hidden_wherever_they_turn_up(cast, client, log, settings, monkeypatch):
    monkeypatch.setitem(settings.DATABASES["default"], "PASSWORD", "database-pass")
    link, token = first_administrator.link(), Token(user=cast.officer, name="a").issue()
    client.get(link)
    said = f"{token} {settings.SECRET_KEY} database-pass postgresql://me:p%40ss@db/x\nFailing row contains (1, ABC234)"
    logging.getLogger("library").error("failed: %s", said, exc_info=RuntimeError(said))
    assert (log().count("[hidden]"), "/setup/[hidden]/" in log()) == (11, True)
    secrets = (link.split("/")[2], token, settings.SECRET_KEY, "database-pass", "p%40ss", "ABC234")
    assert [each for each in secrets if each in log()] == []


def test_typed_text_cannot_forge_a_line_or_a_fact(log, monkeypatch):
    # pytest's own copy of the log would carry the broken character into its report.
    ours = [each for each in logging.root.handlers if not type(each).__module__.startswith("_pytest")]
    monkeypatch.setattr(logging.root, "handlers", ours)
    typed = 'a" by="chief\r\nFORGED\u2028FORGED\x85FORGED\x1b[2K\udc80'
    logs.event("imported", file_name=typed)
    logging.getLogger("library").error(typed, exc_info=ValueError(typed))
    lines = log().splitlines()
    assert len([line for line in lines if not line.startswith("  | ")]) == 2
    assert all(line.isprintable() for line in lines)
    assert 'file_name="a\\" by=\\"chief' in lines[0]


def test_a_log_that_cannot_be_written_goes_to_the_console(log, tmp_path, capsys):
    (tmp_path / "logs").touch()
    logs.event("signed-in", user="chief")
    assert 'signed-in user="chief"' in capsys.readouterr().err


def test_healthz_follows_the_database_and_needs_nothing_else(cast, client, settings):
    def refuse(*query):
        raise OperationalError("connection to the server was lost")

    settings.LOG_EVERY_REQUEST, settings.SLOW_REQUEST_MS = True, 0
    client.force_login(cast.viewer)
    with connection.execute_wrapper(refuse):
        response = client.get("/healthz")
    assert (response.status_code, response.text) == (503, "database unavailable\n")
    assert client.get("/healthz").status_code == 200
