import re

import polib
import pytest

from tools import catalogue

APPS = [app for app in catalogue.app_names() if app != "methods"]


def translations(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


@pytest.mark.parametrize("app", APPS)
def test_every_string_is_translated_with_its_placeholders(app):
    stored = catalogue.stored(app)
    assert set(stored) == catalogue.messages_of(app), "run `make messages`"
    for (_context, singular, plural), entry in stored.items():
        assert entry.translated(), singular
        for text in translations(entry):
            assert set(re.findall(r"%\(\w+\)\w", text)) == set(re.findall(r"%\(\w+\)\w", plural or singular)), singular


@pytest.mark.parametrize("app", [app for app in APPS if catalogue.path_of(app).exists()])
def test_the_compiled_catalogue_is_current(app):
    path = catalogue.path_of(app)
    assert path.with_suffix(".mo").read_bytes() == polib.pofile(str(path)).to_binary(), "run `make messages`"


def test_apps_agree_on_the_strings_they_share():
    seen = {}
    for app in APPS:
        for message, entry in catalogue.stored(app).items():
            assert seen.setdefault(message, translations(entry)) == translations(entry), message
