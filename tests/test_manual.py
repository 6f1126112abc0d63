"""The manual's links lead somewhere, and the guides quote the product's own words."""

import re

import polib
import pytest

from tools.catalogue import ROOT, app_names, path_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        yield (page.parent / target).resolve() if target else page, anchor


def quoted(name):
    return re.findall(r"\*\*(.+?)\*\*", (ROOT / "docs" / name).read_text("utf-8"))[1:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_page_and_a_heading(page):
    broken = [(to, anchor) for to, anchor in links(page) if not to.exists() or (anchor and anchor not in anchors(to))]
    assert broken == []


def test_no_page_is_an_orphan():
    assert set(PAGES[1:]) <= {to for page in PAGES for to, _anchor in links(page) if to != page}


def test_the_two_guides_quote_the_same_labels_as_the_screen_shows_them():
    entries = [entry for app in app_names() if path_of(app).exists() for entry in polib.pofile(path_of(app))]
    labels = {(entry.msgid, entry.msgstr) for entry in entries}
    pairs = list(zip(quoted("guide.md"), quoted("guide.uk.md"), strict=True))
    assert len(pairs) > 50
    assert [pair for pair in pairs if pair not in labels] == []
