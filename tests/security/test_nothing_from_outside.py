"""No inline script runs, the browser loads nothing from elsewhere, and the server calls nobody."""

import re
import socket
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib.staticfiles import finders
from django.urls import reverse

from apps.api.models import Token
from tests import make
from tests.access.test_every_url import addresses
from tests.access.world import furnish
from tests.conftest import PASSWORD
from tests.failures.conftest import send
from tests.security import guard
from tests.security.pages import tags

TEMPLATES = sorted((settings.RESOURCES / "templates").rglob("*.html"))
ELSEWHERE = re.compile(r"\s*(javascript:|(https?:)?//(?!testserver/))", re.IGNORECASE)
LOADED_BY_STYLE = re.compile(r"""(?:url\(|@import)\s*["']?\s*(?:https?:)?//""")


def faults(html):
    found = LOADED_BY_STYLE.findall(html)
    for name, given in tags(html):
        if name == "script" and "src" not in given and given.get("type") != "application/json":
            found.append("inline script")
        found += [key for key in given if key.startswith(("on", "hx-on"))]
        links = ("src", "srcset", "href", "action", "formaction", "data", "hx-get", "hx-post")
        found += [given[key] for key in links if ELSEWHERE.match(given.get(key) or "")]
    return found


@pytest.mark.parametrize(
    "html",
    [
        "<script>go()</script>",
        '<a onclick="go()">',
        '<p hx-on:click="go()">',
        '<a href="javascript:go()">',
        '<img src="//cdn.example/a.png">',
        '<p style="background: url(https://cdn.example/a.png)">',
    ],
)
def test_the_search_finds_each_kind_of_fault(html):
    assert len(faults(html)) == 1


def test_no_template_has_an_inline_script_or_an_outside_address():
    # Without the template's own tags, so that an attribute under a condition is seen too.
    markup = {path.name: re.sub(r"{%.*?%}", " ", path.read_text(encoding="utf-8")) for path in TEMPLATES}
    assert len(markup) > 50
    assert {name: found for name, html in markup.items() if (found := faults(html))} == {}


def test_no_style_sheet_and_none_of_our_scripts_names_an_outside_address():
    named = {name for path in TEMPLATES for name in re.findall(r"{% static ['\"](.+?)['\"]", path.read_text("utf-8"))}
    sheets = [Path(finders.find(name)) for name in named if name.endswith(".css")]
    assert "swagger-ui.css" in [path.name for path in sheets]
    assert [path.name for path in sheets if LOADED_BY_STYLE.search(path.read_text("utf-8"))] == []
    for path in (settings.RESOURCES / "static").glob("*.*"):
        assert not re.search(r"""https?://(?!www\.w3\.org/)|["'`]//""", path.read_text("utf-8")), path.name


@pytest.mark.one_database
def test_the_main_flows_call_nobody_and_every_page_forbids_what_is_not_ours(cast, client, command, tmp_path):
    with guard.nothing_leaves():
        ids = furnish(cast.station, "OURS")
        client.post(reverse("sign_in"), {"username": "administrator", "password": PASSWORD})
        pages = 0
        for url in [reverse("api_docs"), *(url for _role, _named, url in addresses(ids))]:
            response = client.get(url)
            body = response.getvalue()
            policy = dict(each.split(" ", 1) for each in response["Content-Security-Policy"].split("; "))
            assert (policy["default-src"], policy["script-src"]) == ("'self'", "'self'"), url
            assert set(" ".join(policy.values()).split()) <= {"'self'", "'none'", "'unsafe-inline'", "data:", "blob:"}
            assert "private" in response["Cache-Control"], url
            if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
                assert faults(body.decode()) == [], url
                pages += 1
        assert pages > 100
        assert send(client, f"{reverse('record_new')}?asset={make.asset(cast.station).pk}").status_code == 302
        bearer = {"Authorization": f"Bearer {Token(user=cast.officer, name='test').issue()}"}
        assert client.get("/api/v1/units", headers=bearer).status_code == 200
        (file := tmp_path / "units.csv").write_text("code,name\nNEW,Нова частина\n", encoding="utf-8")
        command("import", file)
        assert "Нова частина" in command("export", "units")
        assert command("report", "ST-1")


@pytest.mark.parametrize(
    ("event", "arguments"),
    [
        ("socket.connect", (None, ("192.0.2.1", 443))),
        ("socket.sendto", (None, ("2001:db8::1", 53, 0, 0))),
        ("socket.getaddrinfo", ("outside.invalid", 443, 0, 0, 0)),
    ],
)
def test_the_guard_fails_even_if_its_exception_is_swallowed(event, arguments):
    """Only the announcement is made: there is no socket and no lookup."""
    with pytest.raises(AssertionError, match="tried to reach"), guard.nothing_leaves(), suppress(guard.Outside):
        sys.audit(event, *arguments)


def test_the_guard_sees_a_real_connection_before_it_is_made():
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.socket() as caller:
        with pytest.raises(guard.Outside), guard.nothing_leaves(allows=lambda host: False):
            caller.connect(listener.getsockname())
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
