"""Invented files of all five kinds, headed and filled in as service forms are."""

import pytest

from apps.core import text
from apps.exchange import mapping, vocabulary
from apps.exchange.columns import KINDS
from apps.exchange.options import Options
from apps.exchange.outcome import BadFile


@pytest.mark.parametrize(
    ("header", "kind", "fields"),
    [
        ("№ з/п;Код;Підрозділ;Кому підпорядковується", "units", "- code name parent"),
        ("Шифр;Наименование подразделения;Дата начала учёта", "units", "code name log_start"),
        ("Найменування;Інв. №;Підрозділ;Стан;Пробіг, км;Примітка", "assets", "type asset unit state - -"),
        ("Найменування;Марка, модель;Інв. N;Держ. №;Частина", "assets", "- type asset plate unit"),
        ("Fleet No.;Make / Model;Station;Reg No;Status;Notes", "assets", "asset type unit plate state -"),
        ("Підрозділ;Марка;Інв. №;Станом на;Показання спідометра (км)", "readings", "- - asset date odometer_km"),
        ("Гос. номер;Дата;Время;Наработка, ч", "readings", "asset+plate date date_time engine_hours"),
        ("Інв. №;Дата;Пробіг;Пробіг з початку експлуатації, км", "readings", "asset date - odometer_km"),
        ("Підрозділ;Найменування;Од. вим.;За нормою, шт.;Фактично", "kits", "unit part measure norm on_hand"),
        ("Часть;Наименование детали;Положено;Имеется;Цена за ед., грн", "kits", "unit part norm on_hand price"),
        ("Техніка;Інв. №;Дата;Дата виходу з ладу;Примітка;Опис", "records", "- asset - started - description"),
        ("Автомобіль;Держ. номер;Дата відмови (дд.мм.рррр);Пробіг, тис. км", "records", "- asset+plate started -"),
        ("Інв. №;Дата відмови;Час;Дата усунення;Час", "records", "asset started started_time restored restored_time"),
        ("Інв. №;Дата відмови;Дата усунення;Час", "records", "asset started restored restored_time"),
        ("Інв. №;Дата;Дата відмови;Пробіг", "records", "asset - started odometer_km"),
        ("Підрозділ;Марка;Інв. №;Держ. №;Дата відмови", "records", "unit type asset plate started"),
        (
            "Work Order #;Vehicle ID;Date Opened;Odometer (miles);Notes;Comments",
            "records",
            "record asset started - - -",
        ),
    ],
)
def test_a_header_gives_the_kind_and_the_columns(header, kind, fields):
    titles = header.split(";")
    assert mapping.kind_of(titles, Options()).name == kind
    expected = {field: place for place, both in enumerate(fields.split()) for field in both.split("+") if field != "-"}
    assert mapping.positions(KINDS[kind], titles, Options()) == expected


def test_a_log_without_its_date_is_not_taken_for_a_list_of_assets(load):
    with pytest.raises(BadFile, match="needs the columns: started"):
        load("Інв. №;Тип;Підрозділ;Вузол;Коли\n1;АЦ;Ч;Насос;навесні\n")


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_no_header_has_two_meanings_in_one_kind(kind):
    assert [(key, field) for key, field, _vague in kind._spellings() if kind.by_header[key] != field] == []


def test_no_word_has_two_meanings():
    for field, values in vocabulary._WORDS.items():
        for value, words in values.items():
            assert {vocabulary.meaning(field, text.tidy(word)) for word in words.split("|") if word} <= {value}


def test_a_unit_keeps_all_its_papers_its_own_way(load, exported):
    files = [
        "Код;Підрозділ;Цільова готовність, %\nЧ7;7 ДПРЧ;97,5 %\n".encode("cp1251"),
        "Найменування\tІнв. №\tЧастина\tСтан\nАЦ-40\t00417\t7-ма ДПРЧ\tУ бойовому розрахунку\n"
        "АЦ-40\t4170\tДПРЧ №7\tна зберіганні\n".encode("utf-16"),
        "Инв. номер;По состоянию на;Общий пробег;Моточасов\n417.0;31,03,2023;41 200,5 км;12 м.ч.\n".encode("koi8-u"),
        "Підрозділ;Найменування;Норма, шт;Факт;Ціна за од.\nдпрч-7;Сальник;4 шт.;3;1 650,50 грн.\n",
        "Інв. №;Вид ремонту;Дата та час відмови;Дата усунення;Час;Відмітка про виконання\n"
        "417;Поточний ремонт;08:30 05.03.2023;06.03.2023 р.;14 год. 05 хв.;Усунуто\n",
    ]
    assert [load(file).problems for file in files] == [[]] * 5
    assert exported("units", "name", "readiness_target") == [("7 ДПРЧ", "0.975")]
    assert exported("assets", "asset", "state") == [("00417", "on_duty"), ("4170", "laid_up")]
    assert exported("readings", "asset", "date", "odometer_km", "engine_hours") == [
        ("00417", "2023-03-31", "41200.5", "12")
    ]
    assert exported("kits", "part", "norm", "on_hand", "price") == [("Сальник", "4", "3", "1650.5")]
    assert exported("records", "kind", "started", "restored", "status") == [
        ("failure", "2023-03-05 08:30", "2023-03-06 14:05", "closed")
    ]


def test_a_file_that_mixes_slashed_orders_settles_nothing(station, load):
    outcome = load("asset,started\n1052,13/02/2023\n1052,02/14/2023\n1052,03/04/2023\n")
    assert [problem.row for problem in outcome.problems] == [4]


def test_an_east_asian_file_with_cyrillic_in_it_is_not_read_as_a_cyrillic_page(load):
    with pytest.raises(BadFile, match="encoding is not clear"):
        load("asset,type,unit\n1,Автоцистерна,倣閉表オゥィジ\n2,Автодрабина,A\n3,Мотопомпа,A\n".encode("cp932"))
