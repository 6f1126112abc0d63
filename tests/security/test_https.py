"""The documented HTTPS set-up, and what is believed of a proxy."""

import re
import shutil
import sys
from contextlib import closing
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from ipaddress import ip_network
from urllib import request

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse

from apps.operations import checks
from config import environment
from tests import make
from tests.conftest import PASSWORD
from tests.operations.driving import QUICK_PYTHON, ROOT, Installation, Visitor
from tests.security import guard, tls_proxy


def test_the_documented_set_up_passes_the_deployment_check(tmp_path):
    manual = (ROOT / "docs" / "operation" / "security.md").read_text(encoding="utf-8")
    variables = dict(re.findall(r"^export (HOTOVNIST_\w+)=(\S+)$", manual, re.MULTILINE))
    strictly = ("check", "--deploy", "--fail-level", "WARNING")
    # The one that is silenced is axes's wish to pause whole addresses.
    assert "no issues (1 silenced)" in Installation(tmp_path / "data", variables=variables).output(*strictly)
    assert "security.W008" in Installation(tmp_path / "data").refusal(*strictly)


def directly(port, path, headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        answer = connection.getresponse()
        return answer.status, answer.getheader("Location") or answer.read().decode()


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="needs 127.0.0.2 and openssl")
def test_both_servers_work_behind_a_tls_proxy_and_call_nobody(tmp_path):
    with tls_proxy.running(tmp_path) as proxy:
        variables = {"HOTOVNIST_URL": proxy.url, "HOTOVNIST_PROXIES": tls_proxy.ADDRESS, "HOTOVNIST_ACCESS_LOG": "1"}
        for name in ("gunicorn", "waitress"):
            program = (*QUICK_PYTHON, guard.__file__, name)
            installation = Installation(tmp_path / "data", program, variables | {"PYTHONPATH": str(ROOT)})
            with installation.serving("serve") as server:
                proxy.upstream, visitor, jar = server.port, Visitor(proxy.url), CookieJar()
                handlers = request.HTTPSHandler(context=proxy.trust), request.HTTPCookieProcessor(jar)
                visitor.opener = request.build_opener(request.ProxyHandler({}), *handlers)
                visitor.opener.addheaders = [("Origin", proxy.url), ("X-Forwarded-For", "127.0.0.99")]
                if name == "gunicorn":
                    link = re.search(rf"{proxy.url}(/setup/\S+)", server.printed)[1]
                    page = visitor.submit(link, username="chief", password1=PASSWORD, password2=PASSWORD)
                else:
                    page = visitor.sign_in("chief", PASSWORD)
                assert ("Sign out" in page.text, page.url.startswith(proxy.url)) == (True, True)
                assert page.headers["Server"].startswith(name)
                assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
                assert {each.name for each in jar if each.secure} == {"csrftoken", "sessionid", "sessionid_seen"}
                visitor.opener.addheaders = [("Origin", "https://localhost:1")]
                assert visitor.submit("/units/new/", code="A", name="A").status == 403

                assert directly(server.port, "/healthz", {}) == (200, "ok\n")
                assert directly(server.port, "/units/?q=1", {}) == (301, f"{proxy.url}/units/?q=1")
                status, text = directly(server.port, "/units/", {"X-Forwarded-Proto": "https"})
                assert (status, "HOTOVNIST_PROXIES" in text) == (400, True)
    log = "".join(path.read_text(encoding="utf-8") for path in (tmp_path / "data" / "logs").iterdir())
    assert log.count(' 127.0.0.1 hotovnist: signed-in user="chief"') == 2
    assert 'path="/setup/[hidden]/"' in log
    assert [each for each in (link.split("/")[2], PASSWORD, "127.0.0.99") if each in log] == []


@pytest.mark.parametrize(
    ("peer", "forwarded", "client_address"),
    [
        ("192.0.2.9", "198.51.100.1", "192.0.2.9"),
        ("10.0.0.5", "198.51.100.1", "198.51.100.1"),
        ("::ffff:10.0.0.5", "203.0.113.7, 198.51.100.1:5123, 10.0.0.6", "198.51.100.1"),
        ("10.0.0.5", "[2001:db8::7]:443", "2001:db8::7"),
        ("10.0.0.5", "198.51.100.1, not an address", "10.0.0.5"),
        ("10.0.0.5", "", "10.0.0.5"),
    ],
)
def test_forwarded_headers_count_only_from_a_named_proxy(db, client, settings, peer, forwarded, client_address):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.0/24")]
    headers = {"X-Forwarded-For": forwarded, "X-Forwarded-Proto": "https", "X-Forwarded-Host": "localhost:8443"}
    seen = client.get("/healthz", headers=headers, REMOTE_ADDR=peer).wsgi_request
    assert seen.META["REMOTE_ADDR"] == client_address
    assert (seen.scheme, seen.get_host()) == (
        ("http", "testserver") if peer == "192.0.2.9" else ("https", "localhost:8443")
    )


def test_by_default_plain_http_works_and_no_proxy_is_believed(db, client):
    response = client.get(reverse("sign_in"), headers={"X-Forwarded-Proto": "https"})
    assert (response.status_code, response.wsgi_request.scheme) == (200, "http")
    assert not response.cookies["csrftoken"]["secure"]


def test_a_proxy_that_does_not_name_the_scheme_is_told_so_and_not_sent_in_circles(db, client, settings):
    settings.SECURE_SSL_REDIRECT, settings.TRUSTED_PROXIES = True, [ip_network("127.0.0.1")]
    assert "X-Forwarded-Proto" in client.get(reverse("sign_in")).text
    assert client.get(reverse("sign_in"), headers={"X-Forwarded-Proto": "http"}).status_code == 301
    assert client.get("/healthz").status_code == 200


def test_labels_lead_to_the_public_address(cast, client, settings):
    settings.PUBLIC_URL = "https://depot.example"
    client.force_login(cast.officer)
    assert "https://depot.example/" in client.get(reverse("asset_label", args=[make.asset(cast.station).pk])).text


def test_https_without_a_proxy_and_trusting_everybody_are_pointed_out(settings):
    settings.SECURE_SSL_REDIRECT = True
    assert [each.id for each in checks.configuration()] == ["hotovnist.E010"]
    settings.TRUSTED_PROXIES = [ip_network("0.0.0.0/0")]
    assert [each.id for each in checks.configuration()] == ["hotovnist.W010"]


def test_the_address_is_read_as_a_browser_would_send_it(monkeypatch):
    monkeypatch.setenv("HOTOVNIST_URL", "HTTPS://Depot.example:443/")
    assert environment.public_address() == ("https://depot.example", "depot.example")


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("HOTOVNIST_URL", "depot.example", environment.public_address),
        ("HOTOVNIST_URL", "https://depot.example/spares", environment.public_address),
        ("HOTOVNIST_PROXIES", "nginx", environment.proxies),
        ("HOTOVNIST_IDLE_MINUTES", "0", lambda: environment.whole_number("HOTOVNIST_IDLE_MINUTES", 60, 5, 100)),
        ("HOTOVNIST_LOG", "syslog", lambda: environment.choice("HOTOVNIST_LOG", "files", "console")),
    ],
)
def test_a_wrong_value_names_its_variable(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read()
