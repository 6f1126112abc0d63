"""Every route of the API, as nobody, as an outsider, and as each role."""

import pytest
from django.urls import get_resolver, reverse

from tests.access.api_cases import READS, WRITES
from tests.access.world import furnish
from tests.api.caller import Caller


def routes(ids):
    """(whether it names a thing, address, body or None)."""
    patterns = {each.name: each for each in get_resolver().namespace_dict["api"][1].url_patterns}
    for name in [*READS, *WRITES]:
        parameters = {key: ids[key] for key in patterns[name].pattern.converters}
        body = WRITES[name](ids) if name in WRITES else None
        yield bool(parameters or body), reverse(f"api:{name}", kwargs=parameters), body


def test_a_session_is_not_a_token(cast, client):
    ids = furnish(cast.station, "OURS")
    for signed_in in (False, True):
        if signed_in:
            client.force_login(cast.administrator)
        for _named, url, body in routes(ids):
            response = client.post(url, body, "application/json") if body else client.get(url)
            assert (response.status_code, response.json()["code"]) == (401, "unauthenticated"), url


def test_an_outsider_finds_nothing_of_ours(cast):
    ids, caller = furnish(cast.station, "OURS"), Caller(cast.outsider)
    for named, url, body in routes(ids):
        response = caller.post(url, body) if body else caller.get(url)
        assert response.status_code == (404 if named else 200), url
        assert "OURS" not in response.text, url
    for things in ("assets", "kits", "lines", "records", "readings"):
        assert caller.get(things).json()["items"] == []
        assert caller.get(f"{things}?unit_id={cast.station.pk}").status_code == 404
    assert [unit["parent_id"] for unit in caller.get("units").json()["items"]] == [None]


@pytest.mark.parametrize(
    ("role", "read_only", "writes"),
    [
        ("viewer", False, False),
        ("officer", True, False),
        ("technician", False, True),
        ("officer", False, True),
        pytest.param("administrator", False, True, marks=pytest.mark.each_database),
    ],
)
def test_a_role_does_what_it_may(cast, role, read_only, writes):
    caller = Caller(getattr(cast, role), read_only=read_only)
    for _named, url, body in routes(furnish(cast.station, "OURS")):
        response = caller.post(url, body) if body else caller.get(url)
        assert response.status_code in ((200, 201) if writes or not body else (403,)), (url, response.text)
