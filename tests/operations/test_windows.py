import re
import signal
import socket
import sys
import time
from html.parser import HTMLParser
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest

from apps.core import commands
from apps.operations import hosts
from tests.operations.driving import ROOT, Installation, Visitor

PASSWORD = "long and unusual 41"
PYTHON = (sys.executable, "-X", "warn_default_encoding")
LIKE_WINDOWS = {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "cp1252"}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="Windows is imitated through /proc")


class Answers(HTMLParser):
    """What a browser would send from a page's fields, untouched."""

    def __init__(self, page):
        super().__init__()
        self.values, self._list = {}, None
        self.feed(page)

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        if tag == "input" and "name" in given and (given.get("type") != "checkbox" or "checked" in given):
            self.values[given["name"]] = given.get("value", "")
        elif tag == "select":
            self._list = given["name"]
        elif tag == "option" and "selected" in given:
            self.values[self._list] = given["value"]


def upload(visitor, name, content):
    token = Answers(visitor.get("/import/").text).values["csrfmiddlewaretoken"]
    part = '--edge\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n'.format
    head = part("csrfmiddlewaretoken", "") + token + "\r\n" + part("file", f'; filename="{name}"')
    body = head.encode() + content + b"\r\n--edge--\r\n"
    page = visitor.get("/import/", body, **{"Content-Type": "multipart/form-data; boundary=edge"})
    return urlsplit(page.url).path


def page_with(visitor, path, text):
    for _ in range(300):
        if text in (page := visitor.get(path).text):
            break
        time.sleep(0.2)
    assert text in page
    return page


@linux_only
def test_serve_chooses_waitress_and_takes_a_file(tmp_path):
    installation = Installation(tmp_path / "Мої дані", (*PYTHON, "-m", "tests.operations.like_windows"), LIKE_WINDOWS)
    with installation.serving("serve", "--language", "uk", stop=signal.SIGINT) as server:
        assert "Мої дані" in server.printed
        link = re.search(r"/setup/\S+", server.printed)[0]
        Visitor(server.address).submit(link, username="chief", password1=PASSWORD, password2=PASSWORD)
        visitor = Visitor(server.address)
        page = visitor.sign_in("chief", PASSWORD)
        assert page.headers["Server"] == "waitress"
        assert "Sign out" in page.text

        # Over 2.5 MB, so that both waitress and Django spool it to a file, and a thread reads it.
        rows = "code,name,log_start\r\nA1,Пожежна частина,2021-01-01\r\n" + (" " * 1000 + "\r\n") * 2700
        path = upload(visitor, "підрозділи.csv", rows.encode())
        answers = Answers(page_with(visitor, path, "Import the file")).values
        visitor.get(path, urlencode({**answers, "action": "import"}).encode())
        page_with(visitor, "/units/", "Пожежна частина")

        # Twenty browsers hold more connections than waitress allows by default.
        idle = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(120)]
        one_more = HTTPConnection("127.0.0.1", server.port, timeout=30)
        one_more.request("GET", "/healthz")
        assert one_more.getresponse().status == 200
        for each in (*idle, one_more):
            each.close()


@linux_only
@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("file = open('a', 'wb'); os.remove('a')", "os.remove of the open"),
        ("import fcntl", "ModuleNotFoundError"),
        ("exec(\"open('a', 'w')\", {'__name__': 'apps.any'})", "default encoding"),
    ],
)
def test_the_imitation_objects(tmp_path, code, complaint):
    script = f"import os; from tests.operations.like_windows import restrict; restrict(); {code}"
    done = Installation(tmp_path / "data", PYTHON, LIKE_WINDOWS).run("-c", script)
    assert done.returncode
    assert complaint in done.stdout + done.stderr


@pytest.mark.parametrize(("regional", "language"), [("Ukrainian_Ukraine", "uk"), ("uk_UA", "uk"), (None, "en")])
def test_without_lang_commands_follow_the_regional_setting(monkeypatch, regional, language):
    for name in ("HOTOVNIST_LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(commands.locale, "getlocale", lambda: (regional, "1251"))
    assert commands._terminal_language() == language


def test_a_computer_with_a_cyrillic_name_answers_to_what_browsers_send(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "СКЛАД")
    assert "xn--80aiqe2a" in hosts.names_for("0.0.0.0")
