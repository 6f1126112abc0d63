import json
import re
import socket
import sys
import time
from http.client import HTTPResponse
from itertools import count
from urllib.parse import urlencode

import pytest

from tests.faults import rigged_server
from tests.operations.driving import QUICK_PYTHON, ROOT, Installation, Visitor

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads a connection's state through TCP_INFO")
PASSWORD = "long and unusual 41"
FORM = "Content-Type: application/x-www-form-urlencoded"
FILE = "Content-Type: multipart/form-data; boundary=edge"
CHUNKED = "Transfer-Encoding: chunked"
ENGLISH = "Accept-Language: en"
CSRF = "a" * 32
MB = 2**20
codes = count()


class Site:
    def __init__(self, server):
        self.port, self.visitor, self.opened = server.port, Visitor(server.address), []
        self.link = re.search(r"/setup/\S+", server.printed)[0]
        self.visitor.submit(self.link, username="chief", password1=PASSWORD, password2=PASSWORD)
        page = self.visitor.get("/units/").text
        self.script = re.search(r"/static/\w+/", page)[0] + "plotly/plotly.min.js"

    def send(self, data):
        self.opened.append(client := socket.socket())
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**15)
        client.settimeout(60)
        client.connect(("127.0.0.1", self.port))
        client.sendall(data)
        return client

    def ask(self, line, *headers, body=b""):
        head = [f"{line} HTTP/1.1", "Host: 127.0.0.1", f"Cookie: csrftoken={CSRF}", *headers, "", ""]
        return self.send("\r\n".join(head).encode() + body)

    def skip(self, seconds):
        """The second request is read only after the server has looked at its deadlines."""
        for each in (0, seconds, 1, 0):
            assert self.visitor.get(f"/skip/{each}").status == 200

    def saves(self):
        code = f"U{next(codes)}"
        self.visitor.submit("/units/new/", code=code, name=f"Station {code}")
        return f"Station {code}" in self.visitor.get("/units/").text


@pytest.fixture(scope="module", params=["gunicorn", "waitress"])
def running(request, tmp_path_factory):
    program = (*QUICK_PYTHON, rigged_server.__file__, request.param)
    installation = Installation(tmp_path_factory.mktemp("slow") / "data", program, {"PYTHONPATH": str(ROOT)})
    with installation.serving("serve", "--workers", 1) as server:
        yield Site(server)


@pytest.fixture
def site(running):
    yield running
    while running.opened:
        running.opened.pop().close()


def is_open(client):
    """Without reading, which would be a sign of life."""
    return client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1) == b"\x01"


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def answer(client):
    response = HTTPResponse(client)
    response.begin()
    return response


def test_a_save_is_answered_while_senders_and_readers_are_stalled_and_they_are_dropped(site):
    downloads = [site.ask(f"GET {path}") for path in ("/stream", site.script) for _ in range(16)]
    assert all(each.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 200" for each in downloads)
    stalled = [
        *downloads,
        *(site.ask("POST /import/", FILE, "Content-Length: 9000000", body=b"--edge\r\n") for _ in range(16)),
        *(site.ask("POST /sign-in/", FORM, CHUNKED, body=b"5\r\na=") for _ in range(16)),
        *(site.send(b"POST /sign-in/ HT") for _ in range(130)),  # more than either server has threads
        site.send(b""),
    ]
    assert site.saves()
    assert all(map(is_open, stalled))
    site.skip(121)
    assert eventually(lambda: not any(map(is_open, stalled)))


def test_a_bad_link_gets_through_and_a_trickle_does_not(site):
    form = {"csrfmiddlewaretoken": CSRF, "note": "x" * 120_000, "username": "chief", "password": PASSWORD}
    body = urlencode(form).encode()
    honest = site.ask("POST /sign-in/", FORM, f"Content-Length: {len(body)}")
    download = answer(site.ask("GET /stream"))
    trickles = [site.ask("POST /sign-in/", FORM, "Content-Length: 999"), site.send(b"GET /")]
    taken = 0
    for start in range(0, len(body), 30_000):
        site.skip(80)
        honest.sendall(body[start : start + 30_000])
        taken += len(download.read(300_000))
        for each in filter(is_open, trickles):
            each.sendall(b"a")
    assert answer(honest).status == 302
    assert taken + len(download.read()) == len(rigged_server.PIECE) * rigged_server.PIECES
    assert not any(map(is_open, trickles))


def test_when_connections_run_out_the_most_stalled_gives_way(site):
    stalled = [site.send(b"GET /") for _ in range(rigged_server.MOST_CONNECTIONS + 40)]
    assert site.saves()
    assert (is_open(stalled[0]), is_open(stalled[-1])) == (False, True)


def test_when_room_runs_out_the_most_stalled_gives_way(site):
    stalled = [site.ask("POST /import/", FILE, f"Content-Length: {99 * MB}", body=bytes(15 * MB)) for _ in range(4)]
    assert eventually(lambda: not is_open(stalled[0]))
    assert all(map(is_open, stalled[1:]))


def test_files_made_for_unread_downloads_count_against_the_room(site):
    stalled = [site.ask("GET /made-file") for _ in range(5)]
    assert eventually(lambda: sum(map(is_open, stalled)) == 3)


def test_a_body_that_cannot_be_stored_is_refused_with_the_cause(site):
    site.visitor.get("/full-disk/1")
    try:
        response = answer(site.ask("POST /import/", FILE, f"Content-Length: {3 * MB}", ENGLISH, body=bytes(3 * MB)))
    finally:
        site.visitor.get("/full-disk/0")
    assert (response.status, b"no room for temporary files" in response.read()) == (503, True)


def test_requests_sent_ahead_do_not_pile_up_answers(site):
    client = site.send(b"GET /healthz HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n" * 20)
    with client.makefile("rb") as answers:
        assert answers.read().count(b"HTTP/1.1 200") == 1


def test_a_body_over_the_limit_is_refused_before_it_comes(site):
    for path, size, limit in [
        ("/import/", 201 * MB, "200"),
        ("/sign-in/", 3 * MB, "2.5"),
        ("/setup/forged/restore/", 3 * MB, "2.5"),
        (f"{site.link}restore/", 5000 * MB, "4,096"),
    ]:
        client = site.ask(
            f"POST {path}", FILE, f"Content-Length: {size}", "Expect: 100-continue", "Accept-Language: en"
        )
        assert client.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 413"
        assert f"larger than {limit} MB" in answer(client).read().decode()


@pytest.mark.parametrize(("header", "start"), [(f"Content-Length: {9 * MB}", b""), (CHUNKED, b"900000\r\n")])
def test_a_client_that_sends_too_much_without_asking_still_hears_why(site, header, start):
    response = answer(site.ask("POST /api/v1/records", header, "Accept-Language: uk", body=start + bytes(9 * MB)))
    refusal = json.load(response)
    assert (response.status, refusal["code"], "2,5 МБ" in refusal["message"]) == (413, "too_large", True)


def test_a_chunked_form_arrives_whole_and_an_endless_size_line_is_refused(site):
    body = urlencode({"csrfmiddlewaretoken": CSRF, "username": "chief", "password": PASSWORD}).encode()
    chunks = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)
    assert answer(site.ask("POST /sign-in/", FORM, CHUNKED, body=chunks)).status == 302
    assert answer(site.ask("POST /sign-in/", FORM, CHUNKED, body=b"1" * (2**16 + 1))).status == 400


def test_a_file_is_sent_whole_in_part_or_not_at_all_as_asked(site):
    whole = site.visitor.get(site.script).body
    assert len(whole) > MB
    assert site.visitor.get(site.script, Range="bytes=1000-1999").body == whole[1000:2000]
    for path in (site.script, "/sign-in/"):
        with site.ask(f"HEAD {path}", "Connection: close").makefile("rb") as head:
            assert head.read().endswith(b"\r\n\r\n")
