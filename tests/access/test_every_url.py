"""Every URL, as nobody, as an outsider, and as each role."""

import io
import re
import zipfile
from contextlib import contextmanager

import pytest
from django.db import connection
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from apps.units.models import Role
from tests import make
from tests.access.api_cases import API_ROUTES
from tests.access.cases import LEAST_ROLE, PUBLIC, QUERIES, TESTED_APART
from tests.access.world import furnish
from tests.conftest import person

ROLES = {
    "viewer": Role.VIEWER,
    "technician": Role.TECHNICIAN,
    "officer": Role.OFFICER,
    "administrator": Role.ADMINISTRATOR,
}
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!django_session|axes_)')


def patterns(entries=None):
    for entry in get_resolver().url_patterns if entries is None else entries:
        yield from patterns(entry.url_patterns) if isinstance(entry, URLResolver) else [entry]


def addresses(ids):
    """(least role, whether it names a thing, address) for every page and each of its queries."""
    for entry in patterns():
        if entry.name in LEAST_ROLE:
            parameters = {name: ids[name] for name in entry.pattern.converters}
            url = reverse(entry.name, kwargs=parameters)
            for query in ["", *QUERIES.get(entry.name, ())]:
                yield LEAST_ROLE[entry.name], bool(parameters), url + query.format(**ids)


def words(response):
    content = response.getvalue()
    if content.startswith(b"PK"):
        book = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(book.read(name) for name in book.namelist() if not name.startswith("docProps"))
    return re.sub(r'name="(csrfmiddlewaretoken|request_key|key)" value="[^"]*"', "", content.decode(errors="replace"))


@contextmanager
def nothing_written():
    """Django's own log of queries keeps only the last 9,000."""
    writes = []

    def note(execute, sql, *rest):
        if WRITE.match(sql):
            writes.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield
    assert writes == []


def test_no_url_is_left_out():
    assert sorted(entry.name for entry in patterns()) == sorted([*LEAST_ROLE, *PUBLIC, *TESTED_APART, *API_ROUTES])


def test_nobody_gets_past_the_sign_in_page(cast, client):
    for _role, _named, url in addresses(furnish(cast.station, "OURS")):
        for response in (client.get(url), client.post(url)):
            assert response.status_code == 302, url
            assert response.url.startswith(reverse("sign_in")), url


def test_an_outsider_finds_nothing_of_ours(cast, client):
    ids = furnish(cast.station, "OURS")
    client.force_login(cast.outsider)
    with nothing_written():
        for _role, names_a_thing, url in addresses(ids):
            for response in (client.get(url), client.post(url)):
                assert response.status_code in ((404, 405) if names_a_thing else (200, 302, 400, 404, 405)), url
                assert "OURS" not in words(response), url


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.each_database] * (x == "administrator")) for x in ROLES]
)
def test_a_role_opens_what_it_may_and_nothing_else(cast, client, name):
    ids = furnish(cast.station, "OURS")
    # Deleting a unit takes the role on its parent.
    client.force_login(person("above", cast.region, ROLES[name]) if name == "administrator" else getattr(cast, name))
    with nothing_written():
        for least, _named, url in addresses(ids):
            response = client.get(url)
            if ROLES[name] >= least:
                assert response.status_code in (200, 302, 405), url
                is_page = response["Content-Type"].startswith("text/html")
                assert not (is_page and "<img src=x" in response.text), url
            else:
                assert response.status_code in (403, 405), url
                assert client.post(url).status_code in (403, 405), url


def test_our_pages_read_the_same_whatever_the_neighbours_store(cast, client, monkeypatch):
    """So nothing of theirs is in any count, choice, search or export."""
    moment = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: moment)
    urls = [url for _role, _named, url in addresses(furnish(cast.station, "OURS"))]
    # A type that others use is no longer ours alone to edit, so they use the shared one from the start.
    make.asset(cast.neighbour, "Shared type")
    client.force_login(cast.administrator)
    before = {url: words(client.get(url)) for url in urls}
    theirs = furnish(cast.neighbour, "THEIRS")
    for url in urls:
        assert words(client.get(url)) == before[url], url
    # Their ids in our filters must not bring their names into an error message.
    for _role, _named, url in addresses(theirs | {"unit_id": cast.station.pk}):
        assert "THEIRS" not in (before[url] if url in before else words(client.get(url))), url
