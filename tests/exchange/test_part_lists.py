"""The parts that one cell lists."""

import random

import pytest

from apps.core import text
from apps.equipment.part_matching import NameIndex
from apps.exchange import part_lists

NAMES = [
    "Свічка запалювання А11",
    "Лампа фари Н4",
    "Бензонасос Б-10",
    "Бензонасос Б-1",
    "Акумулятор 6СТ-190",
    "Шланг 1,5 м",
    "Шланг 2 м",
    "Шланг",
    "Сальник",
    "Сальник 45х65",
    "Підшипник",
    "Підшипник 6205",
    "Болт М8х20",
    "Болт М8",
    "Вогнегасник ВП-5 (5 кг)",
    "Прокладка, мідна",
    "Хомут 10 шт в упаковці",
    "Болт і гайка",
    "Ремінь 8,5х1030",
    "Filter, oil",
    "Шина 12.00 R20",
    "Перехідник 51/77",
]
WAYS = [
    *("{p} {n} шт", "{p} {n} шт.", "{p} {n}шт", "{p} - {n} шт.", "{p} — {n} pcs", "{p} ({n} шт.)", "{p}, {n} шт"),
    *("{p} x{n}", "{p} х{n}", "{p} ×{n}", "{p} × {n}", "{p} x {n}", "{p} - {n}", "{p} -{n}", "{p} – {n}", "{p}: {n}"),
    *("{p} ({n})", "{n} шт {p}", "{n} шт. {p}", "{n}х {p}", "{n}x {p}", "{n} x {p}", "{n}×{p}", "{n} {p}", "{p}-{n}"),
]


class Known:
    def __init__(self, names=NAMES):
        self.measures = dict.fromkeys(names, "") | {"Олива": "л"}
        self.index = NameIndex((name, name) for name in self.measures)
        self.keys = {text.key(name): name for name in self.measures}
        self.reader = part_lists.ListReader(self)

    def is_head(self, name):
        return name.casefold() in map(part_lists.head_of, self.measures)

    def find(self, name):
        return self.keys.get(text.key(name)) or self.index.same_words(name)

    def is_spelt(self, name):
        return name.casefold() in map(str.casefold, self.measures)

    def measure_of(self, name):
        return self.measures.get(self.find(name))


def read(cell, known, **options):
    return [(known.find(each.name) or each.name, each.number) for each in known.reader.read(cell, **options)]


def test_any_list_of_known_parts_reads_back():
    chance, known = random.Random(13), Known()
    for _ in range(1500):
        written, meant = [], []
        for name in chance.sample(NAMES, chance.randint(1, 4)):
            spelt = chance.choice([name, name.lower(), name.upper()])
            number = chance.choice(["", *map(str, (1, 2, 3, 4, 8, 12))])
            written.append(chance.choice(WAYS).format(p=spelt, n=number) if number else spelt)
            meant.append((name, number))
        cell = chance.choice([", ", ",", "; ", ";", "\n", " + ", " та "]).join(written)
        assert read(cell, known) == meant, cell


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("Шланг 3,5 м", [("Шланг 3,5 м", "")]),
        ("Шланг 3,5 м 2 шт, сальник", [("Шланг 3,5 м", "2"), ("Сальник", "")]),
        ("Підшипник-205", [("Підшипник-205", "")]),
        ("Підшипник - 205", [("Підшипник - 205", "")]),
        ("Підшипник 6206", [("Підшипник 6206", "")]),
        ("Болт М8 х 25", [("Болт М8 х 25", "")]),
        ("Сальник № 2", [("Сальник № 2", "")]),
        ("Шланг (3 м)", [("Шланг (3 м)", "")]),
        ("Сальник, підшипник по 2 шт", [("Сальник", "2"), ("Підшипник", "2")]),
        ("Сальник x2 Підшипник x1", [("Сальник", "2"), ("Підшипник", "1")]),
        ("Фільтр 2 шт (паливний)", [("Фільтр (паливний)", "2")]),
        ("Болт М8х25", [("Болт М8х25", "")]),
        ("Манжета 45 х 65", [("Манжета 45 х 65", "")]),
        ("Стартер СТ-230", [("Стартер СТ-230", "")]),
        ("Стартер СТ-2", [("Стартер СТ-2", "")]),
        ("Стартер СТ-230 - 2; реле x3", [("Стартер СТ-230", "2"), ("реле", "3")]),
        ("Каністра 20 л", [("Каністра 20 л", "")]),
        ("Антифриз 2,5 л", [("Антифриз", "2,5")]),
        ("олива 0,5 л, сальник", [("Олива", "0,5"), ("Сальник", "")]),
        ("Реле (ліве, праве)", [("Реле (ліве, праве)", "")]),
        ("Лампа, 12В", [("Лампа, 12В", "")]),
        ("Фільтр, паливний", [("Фільтр, паливний", "")]),
        ("2-х ходовий кран", [("2-х ходовий кран", "")]),
        ("1. Сальник\n2. Реле - 2", [("Сальник", ""), ("Реле", "2")]),
        ("реле 2 шт. муфта 1 шт.", [("реле", "2"), ("муфта", "1")]),
        ("Р/к насоса", [("Р/к насоса", "")]),
        ("н4 лампа фари x2", [("Лампа фари Н4", "2")]),
        ("Ремінь безкінечний", [("Ремінь безкінечний", "")]),
    ],
)
def test_numbers_and_commas_of_a_name_stay_in_it(cell, meant):
    assert read(cell, Known()) == meant


def test_a_row_with_its_own_quantity_keeps_an_unknown_name_whole():
    assert read("VALVE, BRAKE", Known(), has_quantity=True) == [("VALVE, BRAKE", "")]
    assert read("Антифриз 5 л", Known(), has_quantity=True) == [("Антифриз 5 л", "")]


def test_a_known_name_made_of_two_others_is_not_split():
    known = Known(["Болт", "Гайка", "Болт, гайка", "Шайба"])
    assert read("шайба; болт, гайка x2", known) == [("Шайба", ""), ("Болт, гайка", "2")]


def test_words_for_none():
    words = (
        "немає|Не використовувались|без заміни|нет|не использовались|без замены|none|No parts|not used|ні|0|Відсутні."
    )
    assert [word for word in words.split("|") if read(word, Known())] == []


@pytest.mark.parametrize(
    ("written", "offered"),
    [
        ("АКБ", ["Акумулятор 6СТ-190"]),
        ("акум. 6СТ-190", ["Акумулятор 6СТ-190"]),
        ("свічки", ["Свічка запалювання А11"]),
        ("колодки гальмівні", ["Колодка гальмівна"]),
        ("фільрт паливний", ["Фільтр паливний"]),
        ("ремені генератора", ["Ремінь генератора"]),
        ("Акумулятор 6СТ-90", []),
        ("Фільтр повітряний", []),
        ("Клапан випускний", []),
    ],
)
def test_likely_matches(written, offered):
    names = (
        "Акумулятор 6СТ-190|Свічка запалювання А11|Колодка гальмівна|Фільтр паливний|Ремінь генератора|Клапан впускний"
    )
    index = NameIndex((name, name) for name in names.split("|"))
    assert [name for name, _likeness in index.likely(written)] == offered


def test_word_order_never_joins_other_numbers():
    index = NameIndex((name, name) for name in ("Перехідник 51 на 77", "Ремінь 10х1250", "Шланг 1,5 м"))
    assert [index.same_words(name) for name in ("Перехідник 77 на 51", "Ремінь 1250х10", "Шланг 15 м")] == [None] * 3
    assert index.same_words("1,5 м шланг") == "Шланг 1,5 м"
