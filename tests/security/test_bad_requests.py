"""What no view could take gets a refusal in words, and never reaches the database."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from apps.failures.models import Record
from tests import make
from tests.api.caller import Caller, blamed

FORM, UPLOAD = "application/x-www-form-urlencoded", "multipart/form-data; boundary=b"
CSRF = "a" * 32


def browser(user=None):
    client = Client(enforce_csrf_checks=True, headers={"X-CSRFToken": CSRF})
    if user:
        client.force_login(user)
    client.cookies["csrftoken"] = CSRF
    return client


def parts(*dispositions, value="x"):
    each = (f"--b\r\nContent-Disposition: form-data; {one}\r\n\r\n{value}\r\n" for one in dispositions)
    return "".join(each) + "--b--\r\n"


def test_a_form_that_cannot_be_taken_is_refused_with_its_cause(cast, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 2**19
    cases = [
        (FORM, "username=a&password=b&a%00b=1", 400, "NUL"),
        (FORM, "username=a%00&password=b", 400, "NUL"),
        (FORM, "a=1&" * 1001, 400, "1000 fields"),
        (FORM, "a=" + "1" * 2**19, 413, "0.5 MB"),
        (FORM + "; charset=utf-7", "a=+2AA-", 400, "UTF-8"),
        (UPLOAD, parts('name="a\0"'), 400, "NUL"),
        (UPLOAD, parts('name="a"', value="\0"), 400, "NUL"),
        (FORM + "; charset*=utf-8''%00", "a=1", 400, "UTF-8"),
        (UPLOAD, parts('name="a\0"; filename="a.csv"'), 400, "NUL"),
        (UPLOAD, parts('name="a"', value="1" * 2**19), 413, "0.5 MB"),
        (UPLOAD, parts(*['name="a"'] * 1005), 400, "1000 fields"),
        (UPLOAD, parts(*['name="a"; filename="a.csv"'] * 101), 400, "100 files"),
        ("multipart/form-data", parts('name="a"'), 400, "damaged"),
    ]
    for client, url in ((browser(), reverse("sign_in")), (browser(cast.officer), reverse("import"))):
        for kind, body, status, cause in cases:
            response = client.generic("POST", url, body, kind)
            assert (response.status_code, cause in response.text) == (status, True), (url, kind, body[:70])
            assert "Nothing was saved" in response.text


def test_an_address_or_a_header_is_refused_in_the_form_and_language_that_the_asker_reads(cast):
    client, api = browser(cast.officer), Caller(cast.officer)
    for url in ("/%00/", "/?a%00=1", "/?q=%00"):
        assert "нетекстовий" in client.get(url, headers={"Accept-Language": "uk"}).text
    scripted = client.get("/", headers={"HX-Request": "true", "User-Agent": "\0"})
    assert (scripted.status_code, scripted["Content-Type"]) == (400, "text/plain; charset=utf-8")
    for path in ("assets?number=%00", "assets?%00=1", "assets/%00", "assets?" + "a=1&" * 1001):
        assert (api.get(path).status_code, api.get(path).json()["code"]) == (400, "unreadable")


def test_what_does_no_harm_is_passed_over(cast):
    assert Client(HTTP_COOKIE='sessionid="12345678\\000"').get("/").status_code == 302
    listed = Caller(cast.officer).client.get("/api/v1/units?limit=1", CONTENT_TYPE="text/plain; charset=hex")
    assert listed.status_code == 200
    kits = browser(cast.officer).get(reverse("kits", args=[cast.station.pk]), {"items": "x", "load": "emergency"})
    assert 'name="load" value="emergency"' in kits.text
    file = SimpleUploadedFile("a\0.csv", b"")
    sent = browser(cast.officer).post(reverse("import"), {"file": file})
    assert (sent.status_code, sent.wsgi_request.FILES["file"].name) == (200, "a.csv")


@pytest.fixture
def failure(cast):
    return {"asset_id": make.asset(cast.station).pk, "started": "2024-03-05T14:30"}


def test_an_api_body_over_the_limit_gets_413(cast, failure):
    api, room = Caller(cast.officer), 2_621_440 - len(json.dumps(failure))
    refused = api.post("records", json.dumps(failure) + " " * (room + 1))
    assert refused.status_code == 413
    assert refused.json() == {"code": "too_large", "message": "The request is larger than 2.5 MB.", "errors": []}
    assert api.post("records", json.dumps(failure) + " " * room).status_code == 201


def test_odd_json_is_refused(cast, failure):
    api = Caller(cast.officer)
    for body in ("[" * 100_000, '{"asset_id": ' + "9" * 5000 + "}", '{"\\ud800": 1}', '{"a\\u0000": 1}', b"\xff{}"):
        assert blamed(api.post("records", body), 400) == []
    for field, value in [("asset_id", 10**400), ("accept_doubts", ["\ud800"]), ("started", "2024-03-05\ud80014:30")]:
        assert blamed(api.post("records", json.dumps(failure | {field: value}))) == [field]
    correction = {"subject": "meter:1", "label": "\0"}
    assert blamed(api.post(f"units/{cast.station.pk}/corrections", correction)) == ["label"]
    assert not Record.objects.exists()


def test_a_number_beyond_any_id_finds_nothing(cast):
    api, unit = Caller(cast.officer), f"units/{cast.station.pk}"
    for huge in ("9" * 30, "9" * 5000):
        missing = [f"units/{huge}/report", f"records/{huge}", f"{unit}/ageing/{huge}"]
        assert [api.get(path).status_code for path in missing] == [404] * 3
        asked = [f"assets?type_id={huge}", f"{unit}/comparison/units?type={huge}&other_unit={huge}"]
        assert [api.get(path).status_code for path in asked] == [422] * 2
