"""The docs' links lead somewhere, the two languages keep in step, and the guide quotes the product's own words."""

import re

import polib
import pytest

from apps.manual import contents
from apps.manual.rendering import headings
from tools.catalogue import ROOT, app_names, path_of

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
TRANSLATED = {DOCS / path.relative_to(DOCS / "uk"): path for path in sorted((DOCS / "uk").rglob("*.md"))}


def anchors(path):
    return {heading.anchor for heading in headings(path)}


def links(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        yield (page.parent / target).resolve() if target else page, anchor


def quoted(page):
    return [" ".join(label.split()) for label in re.findall(r"\*\*(.+?)\*\*", page.read_text("utf-8"), re.S)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_page_and_a_heading(page):
    broken = [(to, anchor) for to, anchor in links(page) if not to.exists() or (anchor and anchor not in anchors(to))]
    assert broken == []


def test_no_page_is_an_orphan():
    assert set(PAGES[1:]) <= {to for page in PAGES for to, _anchor in links(page) if to != page}


def test_the_product_lists_every_page_once():
    assert sorted(contents.page_names()) == sorted({contents.name_of(page) for page in PAGES[1:]})


def test_only_pages_for_specialists_lack_a_ukrainian_version():
    english_only = set(contents.page_names()) - {contents.name_of(page) for page in TRANSLATED}
    assert english_only == set(contents.matching(contents.FOR_SPECIALISTS))


def test_both_languages_have_the_same_headings_in_the_same_order():
    def outline(page):
        return [heading.level for heading in headings(page)]

    assert [page for page, ukrainian in TRANSLATED.items() if outline(page) != outline(ukrainian)] == []


def test_both_languages_link_to_the_same_sections_in_the_same_order():
    """Two headings of one level could change places unnoticed, but the links to them would then differ."""

    def sections(page):
        for to, anchor in links(page):
            if anchor:
                yield contents.name_of(to), [heading.anchor for heading in headings(to)].index(anchor)

    assert [page for page, ukrainian in TRANSLATED.items() if list(sections(page)) != list(sections(ukrainian))] == []


def test_both_languages_quote_the_same_labels_as_the_screen_shows_them():
    entries = [entry for app in app_names() if path_of(app).exists() for entry in polib.pofile(path_of(app))]
    labels = {(entry.msgid, entry.msgstr) for entry in entries}
    pairs = [pair for page, theirs in TRANSLATED.items() for pair in zip(quoted(page), quoted(theirs), strict=True)]
    assert len(pairs) > 50
    assert [pair for pair in pairs if pair not in labels] == []
