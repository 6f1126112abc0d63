"""Two servers that share only PostgreSQL and the secret key."""

import re
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta
from time import monotonic, sleep
from types import SimpleNamespace
from urllib import parse

import psycopg
import pytest
from lxml import html

from apps.core import locks
from apps.exchange.flow.jobs import AT_ONCE_BYTES
from tests.operations.driving import PATIENCE, Installation, Visitor
from tools import postgres

pytestmark = pytest.mark.skipif(not postgres.programs(), reason="PostgreSQL is not installed")

PASSWORD = "long and unusual 41"
WAITING = "SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"


def until(found):
    deadline = monotonic() + PATIENCE
    while not (value := found()):
        assert monotonic() < deadline
        sleep(0.2)
    return value


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Both are held at the migration lock of an empty database, and let go in the same instant."""
    with postgres.Cluster() as cluster, psycopg.connect(cluster.url, autocommit=True) as database, ExitStack() as stack:
        shared = {"DATABASE_URL": cluster.url, "HOTOVNIST_SECRET_KEY": secrets.token_urlsafe(50)}
        installations = [Installation(tmp_path_factory.mktemp(name) / "data", variables=shared) for name in "ab"]
        database.execute("SELECT pg_advisory_lock(%s)", [locks.MIGRATION])
        with ThreadPoolExecutor(2) as pool:
            starts = [pool.submit(stack.enter_context, each.serving("serve", "--workers", 1)) for each in installations]
            try:
                until(lambda: database.execute(WAITING).fetchone() == (2,) or any(each.done() for each in starts))
                tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
            finally:
                database.execute("SELECT pg_advisory_unlock_all()")
        yield SimpleNamespace(servers=[each.result() for each in starts], database=database, tables_while_held=tables)


def test_started_together_they_migrate_once(pair):
    assert pair.tables_while_held == []
    applied = pair.database.execute("SELECT app, name FROM django_migrations").fetchall()
    assert len(applied) == len(set(applied)) > 0
    assert [Visitor(server.address).get("/healthz").status for server in pair.servers] == [200, 200]


def upload(visitor, content):
    """Returns the upload's path."""
    token = html.fromstring(visitor.get("/import/").text).xpath("//input[@name='csrfmiddlewaretoken']/@value")[0]
    parts = {'"csrfmiddlewaretoken"': token, '"file"; filename="журнал.csv"': content}
    body = "".join(f"--cut\r\nContent-Disposition: form-data; name={n}\r\n\r\n{v}\r\n" for n, v in parts.items())
    headers = {"Content-Type": "multipart/form-data; boundary=cut"}
    return parse.urlsplit(visitor.get("/import/", f"{body}--cut--\r\n".encode(), **headers).url).path


def confirmation(visitor, path):
    """The review's form, once the file is checked."""
    [form] = until(lambda: html.fromstring(visitor.get(path).text).xpath("//form[.//button[@value='import']]"))
    return parse.urlencode([*form.form_values(), ("action", "import")]).encode()


def test_work_begun_on_one_is_finished_on_the_other(pair):
    one, other = (Visitor(server.address) for server in pair.servers)
    other.opener = one.opener  # one browser, behind a load balancer
    link = re.search(r"/setup/\S+", pair.servers[0].printed)[0]
    Visitor(other.address).submit(link, username="chief", password1=PASSWORD, password2=PASSWORD)
    one.sign_in("chief", PASSWORD)
    assert "Sign out" in other.get("/units/").text
    assert one.static_prefix() == other.static_prefix()

    moments = (datetime(2024, 1, 1) + timedelta(days=day) for day in range(500))
    log = "asset,started,description\n" + "".join(f"7,{moment:%Y-%m-%d %H:%M},{'ї' * 100}\n" for moment in moments)
    assert len(log.encode()) > AT_ONCE_BYTES  # so it is worked on in the background
    for content, added in (("code,name\nA,Перша\n", 1), ("asset,type,unit\n7,Tanker,A\n", 1), (log, 500)):
        path = upload(one, content)
        other.get(path, confirmation(other, path))
        until(lambda path=path, added=added: f"{added} added" in one.get(path).text)
    assert pair.database.execute("SELECT COUNT(*) FROM failures_record").fetchone() == (500,)

    token = re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', one.get("/units/").text)[1]
    other.get("/sign-out/", f"csrfmiddlewaretoken={token}".encode())
    assert "/sign-in/" in one.get("/units/").url
