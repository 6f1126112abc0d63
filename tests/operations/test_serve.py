import gzip
import re
import signal
import socket
import subprocess
import sys

import pytest

from tests.operations.driving import ROOT, Installation, Visitor

PASSWORD = "long and unusual 41"


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path / "data")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("serve") / "data", variables={"HOTOVNIST_HOSTS": "depot.test"})
    with installation.serving("serve") as server:
        server.data = installation.data
        yield server


def link_in(printed):
    return re.search(r"/setup/\S+", printed)[0]


def test_the_link_outlives_a_restart_and_dies_with_the_first_account(installation):
    with installation.serving("serve", stop=signal.SIGINT) as first:
        key = (installation.data / "secret-key").read_text()
    with installation.serving("serve") as second:
        visitor = Visitor(second.address)
        page = visitor.submit(link_in(first.printed), username="chief", password1=PASSWORD, password2=PASSWORD)
        assert page.status == 200
        assert "Sign out" in page.text
        assert Visitor(second.address).get(link_in(second.printed)).status == 410
    with installation.serving("serve") as third:
        assert "/setup/" not in third.printed
        visitor.address = third.address
        assert "Sign out" in visitor.get("/units/").text
    assert (installation.data / "secret-key").read_text() == key


def test_a_new_installation_listens_on_loopback_and_has_no_account(running):
    visitor = Visitor(running.address)
    assert running.address == f"http://127.0.0.1:{running.port}"
    assert visitor.get("/healthz").status == 200
    assert "Nobody has an account yet" in visitor.get("/").text
    assert "Sign out" not in visitor.sign_in("admin", "demo").text


def test_debug_is_off(running):
    page = Visitor(running.address).get("/no-such-page/")
    assert page.status == 404
    assert "URLconf" not in page.text


def test_the_data_and_the_generated_key_are_private(running):
    key = running.data / "secret-key"
    assert len(key.read_text()) >= 50
    assert (running.data.stat().st_mode & 0o777, key.stat().st_mode & 0o777) == (0o700, 0o600)


def test_charts_come_compressed_and_for_good_from_the_first_start(running):
    visitor = Visitor(running.address)
    script = visitor.get(f"{visitor.static_prefix()}plotly/plotly.min.js", **{"Accept-Encoding": "gzip"})
    assert "immutable" in script.headers["Cache-Control"]
    assert b"plotly.js" in gzip.decompress(script.body)[:200]


def test_an_unknown_name_is_refused_with_the_remedy(running):
    visitor = Visitor(running.address)
    assert visitor.get("/healthz", Host="depot.test").status == 200
    page = visitor.get("/healthz", Host="other.test")
    assert page.status == 400
    assert "HOTOVNIST_HOSTS" in page.text


def test_a_busy_port_is_named(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in installation.refusal("serve", "--port", port)


@pytest.mark.parametrize(
    ("variables", "arguments", "cause"),
    [
        ({}, ["--port", "70000"], "invalid port"),
        ({}, ["--workers", "0"], "from 1 to 64"),
        ({"HOTOVNIST_HOSTS": "http://depot:8000"}, [], "is not a host name"),
        ({"HOTOVNIST_TIME_ZONE": "Europe/Atlantis"}, [], "no time zone"),
        ({"DATABASE_URL": "mysql:///fleet"}, [], "must start with postgresql://"),
    ],
)
def test_a_wrong_setting_is_named(installation, variables, arguments, cause):
    installation.variables = variables
    assert cause in installation.refusal("serve", *arguments)


def test_a_file_in_place_of_the_data_folder_is_named(installation):
    installation.data.write_text("")
    assert "cannot use the data folder" in installation.refusal("serve")


def test_a_damaged_database_is_named_and_left_alone(installation):
    installation.data.mkdir()
    (database := installation.data / "hotovnist.sqlite3").write_text("not a database " * 100)
    assert "cannot be opened" in installation.refusal("shell", "-c", "pass")
    assert database.read_text() == "not a database " * 100


def test_an_emptied_key_file_is_named(installation):
    installation.data.mkdir()
    (installation.data / "secret-key").write_text("\n")
    assert "secret-key is empty" in installation.refusal("check")


def test_commands_started_together_on_an_empty_folder_agree(installation):
    script = "from django.conf import settings; print(settings.SECRET_KEY, User.objects.count())"
    line = [sys.executable, ROOT / "manage.py", "shell", "-v", "1", "-c", script]
    started = [subprocess.Popen(line, stdout=subprocess.PIPE, **installation.options()) for _ in range(2)]
    answers = {process.communicate()[0].splitlines()[-1] for process in started}
    assert answers == {f"{(installation.data / 'secret-key').read_text()} 0"}
