import socket

import pytest
from django.core.management import CommandError, call_command
from django.http.request import validate_host

from apps.operations import checks, hosts


@pytest.fixture(autouse=True)
def _named(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Depot.example")


def test_on_a_network_the_machine_answers_to_its_names():
    allowed = hosts.names_for("0.0.0.0")
    assert all(validate_host(name, allowed) for name in ("depot", "depot.example", "depot.local"))
    assert not validate_host("other.example", allowed)
    assert hosts.name_to_print("0.0.0.0") == "depot.example"


def test_on_loopback_it_answers_to_no_more():
    assert hosts.names_for("::1") == ["[::1]"]


@pytest.mark.parametrize(
    ("own", "typed"), [("192.0.2.7", "192.0.2.7"), ("::ffff:192.0.2.7", "192.0.2.7"), ("2001:db8::7", "[2001:db8::7]")]
)
def test_it_answers_to_the_address_a_request_came_to(client, db, own, typed):
    assert client.get("/healthz", headers={"Host": typed}).status_code == 400
    application = hosts.allowing_own_address(lambda *request: client.get("/healthz", headers={"Host": typed}))
    assert application({"SERVER_ADDR": own}, None).status_code == 200


@pytest.fixture(autouse=True)
def _own_list(settings):
    settings.ALLOWED_HOSTS = ["localhost"]


def test_the_demo_is_not_served_to_a_network(settings, monkeypatch):
    settings.DEMO = True
    monkeypatch.setattr(socket, "socket", None)
    with pytest.raises(CommandError, match="this machine only"):
        call_command("serve", "--host", "0.0.0.0")


@pytest.mark.parametrize(
    ("name", "value", "finding"),
    [("SECRET_KEY", "short", "W001"), ("DEBUG", True, "W002"), ("ALLOWED_HOSTS", ["depot:8000"], "E001")],
)
def test_a_doubtful_setting_is_pointed_out(settings, name, value, finding):
    assert checks.configuration() == []
    setattr(settings, name, value)
    assert [each.id for each in checks.configuration()] == [f"hotovnist.{finding}"]
