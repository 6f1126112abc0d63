import inspect
import io
import re
from datetime import timedelta
from importlib import import_module

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import translation
from django.utils.translation import trans_real
from python_calamine import CalamineWorkbook

from apps.core import clock
from apps.exchange import mapping, sentences, vocabulary
from apps.exchange.columns import KINDS
from apps.exchange.importing import load_book
from apps.exchange.meanings import MEANINGS
from apps.exchange.models import Chunk, Upload
from apps.exchange.options import Options
from apps.exchange.reading import grid

LOG = "asset,started\n1052,2023-01-05\n1052,never\n"


@pytest.mark.parametrize("path", ["/import/", "/import/1/", "/import/1/bad-rows/", "/export/?kind=units"])
def test_it_takes_an_officer(cast, client, path):
    assert client.get(path).status_code == 302
    client.force_login(cast.technician)
    assert client.get(path).status_code == 403
    assert client.post(path).status_code == 403


def test_a_waiting_file_is_private(cast, officer):
    officer.send(LOG)
    confirmation = officer.filled("import")
    officer.client.force_login(cast.administrator)
    assert officer.look().status_code == 404
    assert officer.client.get(f"{officer.address}bad-rows/").status_code == 404
    assert "журнал" not in officer.client.get("/import/").text
    officer.client.post(officer.address, confirmation)
    assert officer.upload.stage == "checked"


def test_an_upload_needs_the_csrf_token(cast):
    client = Client(enforce_csrf_checks=True)
    client.force_login(cast.officer)
    assert client.post("/import/", {"file": SimpleUploadedFile("a.csv", LOG.encode())}).status_code == 403
    assert not Upload.objects.exists()


def test_an_empty_or_binary_file_gets_a_sentence(officer):
    assert "file is empty" in officer.client.post("/import/", {"file": SimpleUploadedFile("a.csv", b"")}).text
    assert "not a table" in officer.send(b"%PDF-1.4").text
    assert "damaged" in officer.send(b"PK\x03\x04 and no more").text


def test_an_oversized_file_is_refused_unread(cast, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 2**20)
    client = Client(enforce_csrf_checks=True)
    client.force_login(cast.officer)
    page = client.post("/import/", {"file": SimpleUploadedFile("a.csv", b"a" * 2**21)})
    assert (page.status_code, "larger than 1 MB" in page.text) == (413, True)
    assert len(page.wsgi_request.read()) > 2**21
    assert not Upload.objects.exists()


def test_old_files_go_when_another_comes(officer):
    officer.send(LOG)
    Upload.objects.update(heartbeat=clock.now() - timedelta(days=8))
    officer.send(LOG)
    assert set(Chunk.objects.values_list("upload", flat=True)) == {Upload.objects.get().pk}


def test_downloads_are_limited_to_own_units(cast, officer):
    client = officer.client
    assert "Друга" not in client.get("/import/").text
    lines = client.get("/export/", {"kind": "units"}).getvalue().decode().splitlines()
    assert (lines[0][:5], lines[1:]) == ("\ufeffcode", ["ST-1,Перша частина,,,,,"])
    assert client.get("/export/", {"kind": "units", "format": "xlsx"}).getvalue().startswith(b"PK")
    assert "valid choice" in client.get("/export/", {"kind": "units", "unit": cast.neighbour.pk}).text


def test_causes_and_advice_are_in_ukrainian(officer):
    officer.client.cookies["django_language"] = "uk"
    page = officer.send('asset,started,odometer_km,kind\n1,03/04/2023,"1,234",щось\n')
    causes = [problem["cause"] for problem in page.context["outcome"]["problems"]]
    assert len(causes) == 4
    assert not re.search("[a-z]", "".join(causes))


@pytest.mark.parametrize("language", ["uk", "en"])
def test_import_recognises_every_template_and_its_words(officer, language):
    officer.client.cookies["django_language"] = language
    for name, kind in KINDS.items():
        content = officer.client.get("/import/template/", {"kind": name}).getvalue()
        (layout,) = (section.layout for section in load_book(content, Options()).sections)
        assert mapping.kind_of(layout.header, Options()) is kind
        assert len(mapping.positions(kind, layout.header, Options())) == len(layout.header)
        assert (len(layout.rows), layout.header[0].isascii()) == (0, language == "en")
        guide = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(1).to_python()
        assert [row[0] for row in guide[1:] if row[2]] == layout.header
    for field, labels in MEANINGS.items():
        assert [vocabulary.meaning(field, str(label)) for label in labels.values()] == list(labels)


def test_no_message_keeps_a_flag_on_a_page():
    with translation.override("uk"):
        catalogue = trans_real.catalog()._catalog
        messages = [each for pair in catalogue.items() for each in pair if isinstance(each, str)]
    flags = re.findall(
        r'add\("(--[a-z-]+)"', inspect.getsource(import_module("apps.exchange.management.commands.import"))
    )
    naming = [message for message in messages if any(f" {flag}" in message for flag in flags)]
    assert len(naming) > 20
    assert [message for message in naming if "--" in sentences.in_page_words(message)] == []
