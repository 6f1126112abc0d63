import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.exchange.models import Upload
from apps.failures.models import Record

LOG = "Car,When\n<b>1,2023-01-05\n"


def send(client, content, **fields):
    return client.post("/import/", {"file": SimpleUploadedFile("журнал.csv", content.encode()), **fields})


@pytest.fixture
def officer(cast, client):
    client.force_login(cast.officer)
    return client


@pytest.mark.parametrize("path", ["/import/", "/import/1/", "/export/?kind=units"])
def test_it_takes_an_officer(cast, client, path):
    assert client.get(path).status_code == 302
    client.force_login(cast.technician)
    assert client.get(path).status_code == 403
    assert client.post(path).status_code == 403


def test_the_form_has_the_options_of_the_command(officer):
    page = send(officer, LOG, map="asset=Car\r\nstarted=When", create="on", unit="ST-1", type="Car")
    assert "1 added" in page.text
    assert "&lt;b&gt;1" in page.text
    assert (Record.objects.get().unit.code, Upload.objects.count()) == ("ST-1", 0)


def test_a_refused_file_waits_for_its_options(officer):
    assert "Give “Kind of file”" in send(officer, LOG).text
    address = f"/import/{Upload.objects.get().pk}/"
    assert "column_started" in officer.post(address, {"kind": "records"}).text
    options = {"kind": "records", "column_asset": "Car", "column_started": "When", "unit": "ST-1", "type": "Car"}
    page = officer.post(address, options)
    assert page.context["problems"][0][:3] == (2, "Car", "<b>1")
    assert "<b>" not in page.text
    assert "1 to add" in officer.post(address, {**options, "create": "on", "check": "1"}).text
    assert not Record.objects.exists()
    assert "1 added" in officer.post(address, {**options, "create": "on"}).text
    assert officer.post(address, options).status_code == 302


def test_a_waiting_file_is_private(cast, officer):
    send(officer, LOG)
    address = f"/import/{Upload.objects.get().pk}/"
    assert officer.get(address).status_code == 200
    officer.force_login(cast.outsider)
    assert officer.get(address).status_code == 404


def test_an_empty_file_gets_a_sentence(officer):
    assert "file is empty" in send(officer, "").text


def test_downloads_are_limited_to_own_units(cast, officer):
    assert "Друга" not in officer.get("/import/").text
    lines = officer.get("/export/", {"kind": "units"}).getvalue().decode().splitlines()
    assert (lines[0][:5], lines[1:]) == ("\ufeffcode", ["ST-1,Перша частина,,,,,"])
    assert officer.get("/export/", {"kind": "units", "format": "xlsx"}).getvalue().startswith(b"PK")
    assert "valid choice" in officer.get("/export/", {"kind": "units", "unit": cast.neighbour.pk}).text


def test_a_corrected_file_takes_the_place_of_the_refused_one(officer):
    options = {"create": "on", "unit": "ST-1", "type": "Car"}
    send(officer, "asset,started\n1,never\n", **options)
    corrected = SimpleUploadedFile("log.csv", b"asset,started\n1,2023-01-05\n")
    assert (
        "Records: 1 added" in officer.post(f"/import/{Upload.objects.get().pk}/", {"file": corrected, **options}).text
    )
    assert not Upload.objects.exists()


def test_causes_and_advice_are_in_ukrainian(officer):
    officer.cookies["django_language"] = "uk"
    page = send(officer, 'asset,started,odometer_km\n1,03/04/2023,"1,234"\n')
    causes = [re.sub("dmy|mdy", "", problem.cause) for problem in page.context["problems"]]
    assert len(causes) == 3
    assert not re.search("[a-z]", "".join(causes))
