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


# Each thing has one Ukrainian word. A pattern finds a rejected variant, and its value is the word to use.
REJECTED = {
    r"актив(?:и|ів|у|ом|ам|ах|ами)?\b": "одиниця техніки",
    r"ряд\w+ комплект": "позиція комплекту",
    "компонент": "вузол",
    "сховищ": "комплект, склад",
    "норматив": "норма",
    "дефіцит": "нестача, некомплект",
    r"покази\b": "показання",
    "напрацюванн": "наробіток",
    "спостережуван": "фактичний",
    "модельн": "розрахунковий",
    r"(?-i:К(?:г|ог|тв))\b": "Kг, Kог, Kтв, with a Latin K",
    "шанс|вірогідн": "імовірність",
    "дефект": "несправність",
    r"відкладен\w+ значен": "невраховане значення",
    "вивантаж|звантаж": "експорт, завантажити",
    "бекап": "резервна копія",
    r"резервн\w+ контур": "дублюючий контур",
    r"бойов\w+ розрахун": "оперативний розрахунок",
    r"офіцер\w* логістики": "офіцер із забезпечення",
    r"термін(?:и|у|ів|ом)?\b": "строк",
    "відкот|відкіт": "скасувати",
    "колонк": "стовпець",
    "акаунт": "обліковий запис",
    "симуляц": "моделювання",
    "за замовчуванням": "типово",
}


def test_each_thing_has_one_ukrainian_word():
    rejected = re.compile(r"\b(?:" + "|".join(f"({each})" for each in REJECTED) + ")", re.IGNORECASE)
    instead = list(REJECTED.values())
    found = [
        f"{app}: “{match[0]}” should be “{instead[match.lastindex - 1]}” in “{entry.msgid}”"
        for app in APPS
        for entry in catalogue.stored(app).values()
        for match in rejected.finditer(" ".join(translations(entry)))
    ]
    assert not found, "\n".join(found)
