"""The manual inside the product, and the way to it from each page."""

import re
from urllib.parse import unquote

import pytest
from django.urls import reverse

from apps.manual import contents, rendering
from apps.manual.sections import SECTION_OF
from tests.access.cases import LEAST_ROLE, PUBLIC, TESTED_APART

# These answer with a file, a number or a redirect, or are the manual itself.
NOT_PAGES = """
    health set_language sign_out my_work_count import_template import_practice import_bad_rows
    manual manual_page manual_file
"""


def ids(name, language):
    return set(re.findall(r' id="([^"]+)"', rendering.page(name, language).html))


def exists(section, language):
    name, _mark, anchor = section.partition("#")
    return name in contents.page_names() and (not anchor or anchor in ids(name, language))


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A small manual of its own."""
    files = {
        "guide.md": "# Guide\n\n[Українською](uk/guide.md)\n\n## First steps\n\n| Do | Why |\n|---|---|\n| a | b |\n",
        "uk/guide.md": "# Настанова\n\n## Перші кроки\n\n[сюди](#перші-кроки) ![знімок](../pictures/a.png) "
        "[геть](https://example.org/) [вище](../../README.md) <script>x</script>\n",
        "api.md": "# API\n",
        "notes.md": "# Notes\n\n![b](pictures/b.png)\n",
        "pictures/a.png": "a",
        "pictures/b.png": "b",
        "../README.md": "# Outside\n",
    }
    for name, text in files.items():
        path = (tmp_path / "docs" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    for module in (contents, rendering):
        monkeypatch.setattr(module, "FOLDER", (tmp_path / "docs").resolve())
    remembered = (contents.page_names, rendering.page, rendering.attachments)
    for each in remembered:
        each.cache_clear()
    yield
    for each in remembered:
        each.cache_clear()


def test_every_page_has_its_section():
    routes = {*LEAST_ROLE, *PUBLIC, *TESTED_APART}
    assert set(SECTION_OF) == routes - set(NOT_PAGES.split())


@pytest.mark.parametrize("language", ["en", "uk"])
def test_every_section_and_link_is_there_as_rendered(language):
    pages = "".join(rendering.page(name, language).html for name in contents.page_names())
    linked = {name + anchor for name, anchor in re.findall(r'href="/manual/([^"#]+)/(#[^"]+)?"', pages)}
    assert len(linked) > 20
    assert [each for each in {*SECTION_OF.values(), *linked} if not exists(unquote(each), language)] == []


def test_a_page_links_to_its_own_section(cast, client):
    client.force_login(cast.officer)
    assert 'href="/manual/guide/spares/#stock"' in client.get(reverse("stock", args=[cast.station.pk])).text


def test_a_translation_takes_the_english_anchors_and_nothing_leads_outside(docs, client):
    text = client.get("/manual/guide/", headers={"Accept-Language": "uk"}).text
    assert '<h2 id="first-steps">Перші кроки</h2>' in text
    assert '<a href="/manual/guide/#first-steps">сюди</a>' in text
    assert '<img alt="знімок" src="/manual/files/pictures/a.png"' in text
    assert "<a>геть</a> <a>вище</a> &lt;script&gt;" in text
    assert "лише англійською" not in text


def test_cells_carry_their_headings_and_the_repositorys_language_link_is_dropped(docs):
    html = rendering.page("guide", "en").html
    assert '<td data-label="Why">b</td>' in html
    assert "Українською" not in html


def test_a_page_in_english_only_says_so(docs, client):
    text = client.get("/manual/api/", headers={"Accept-Language": "uk"}).text
    assert "лише англійською" in text
    assert '<article lang="en">' in text


def test_only_listed_files_are_served(docs, client):
    assert re.findall(r'<li><a href="/manual/(.*?)/">', client.get("/manual/").text) == ["guide", "api"]
    picture = client.get("/manual/files/pictures/a.png")
    assert (picture["Content-Type"], picture.getvalue()) == ("image/png", b"a")
    for path in ("notes/", "uk/guide/", "../README/", "files/pictures/b.png", "files/guide.md", "files/../README.md"):
        assert client.get(f"/manual/{path}").status_code == 404, path
