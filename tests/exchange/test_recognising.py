import pytest

from apps.core import dates
from apps.exchange.outcome import BadFile
from apps.units.models import Unit
from tests.exchange.books import asked, book, run_case


@pytest.fixture
def fleet(load):
    load("code,name\nU1,One\n")
    load("asset,type,unit,plate\n1041,АЦ-40,U1,АА1111АА\n1042,АЦ-40,U1,АА2222АА\n")


def test_unit_means_measure(command, exported):
    run_case(command, "unit-means-measure", "--unit", "U1")
    assert exported("kits", "unit", "norm") == [("U1", "2"), ("U1", "4")]
    assert Unit.objects.count() == 1


def test_empty_date_from_accounts(command, exported):
    run_case(command, "empty-date-from-accounts")
    assert exported("assets", "in_service_from", "in_service_to") == [("2019-05-14", "")]


@pytest.mark.parametrize(
    "blank", ["0001-01-01T00:00:00", "00.00.0000", "30.12.1899", "31.12.9999", "00.01.1900", ". ."]
)
def test_the_kin_of_an_empty_date(blank):
    assert dates.is_placeholder(blank)
    assert not dates.is_placeholder("01.01.2001")


def test_an_empty_date_does_not_start_a_record(load, fleet):
    assert load("asset,started\n1041,01.01.0001\n").problems[0].cause == "A value is needed here."


@pytest.mark.parametrize(
    "lines",
    [
        "Коли зламалось;Номер;Що поміняли;Скільки;Коли відремонтували\n05.03.2024;АА 1111 АА;Ремінь;2;07.03.2024",
        "Дата;Об’єкт;Запчастини, що встановлені;К-ть;Повернено в стрій\n05.03.2024;1041;Ремінь;2;07.03.2024",
        "Дата;Машина;Знак;Деталь;Кількість;Кінець\n05.03.2024;АЦ-40;АА1111АА;Ремінь;2;07.03.2024",
        "Дата;Автомобіль;Деталь;Кількість;Кінець\n05.03.2024;АЦ-40 (АА 1111 АА);Ремінь;2;07.03.2024",
        "Дата поломки;Інв. №;Держ. номер;Деталь;Кількість;Date out\n05.03.2024;;АА1111АА;Ремінь;2;07.03.2024",
    ],
)
def test_a_log_with_headers_of_its_own(load, fleet, exported, lines):
    assert load(lines).stored
    assert exported("records", "asset", "started", "part", "quantity", "restored") == [
        ("1041", "2024-03-05 00:00", "Ремінь", "2", "2024-03-07 00:00")
    ]


def test_an_unused_column_that_looks_important_is_a_question(load, fleet, exported):
    log = "Інв. №;Дата відмови;Дата 2;Витрати;Група;Водій\n1041;05.03.2024;07.03.2024;ремінь 2 шт;ТО-1;Іваненко\n"
    outcome = load(log, dry_run=True)
    assert [each.choices[0][0] for each in outcome.questions if each.taken == "unused"] == ["restored", "part"]
    assert asked(outcome) == {
        "column:Група": ("kind", False),
        "column:Дата 2": ("unused", False),
        "column:Витрати": ("unused", False),
    }
    load(log, answers={"column:Дата 2": "unused", "column:Витрати": "part"})
    assert exported("records", "kind", "restored", "quantity") == [("maintenance", "", "2")]


def test_a_log_with_makes_and_plates_is_not_a_fleet(load, fleet):
    log = "Коли;Підрозділ;Марка;Держ. номер\n05.03.2024;U1;АЦ-40;АА1111АА\n09.04.2024;U1;АЦ-40;АА1111АА\n"
    outcome = load(log, dry_run=True)
    assert (outcome.kind, asked(outcome)) == ("records", {"column:Коли": ("started", True)})


def test_whether_a_vehicle_works_is_not_its_duty_state(load, fleet):
    outcome = load("Гар. №;Найменування ТЗ;Стан\n21;АД-30;справний\n22;АД-30;несправний\n", unit="U1")
    assert (outcome.added, outcome.notes) == (2, ["Columns not used: Стан."])


def test_a_fleet_known_by_plates(load, fleet, exported):
    assert load("№;Автомобіль;Номер;Де стоїть\n1;АД-30;ВС 3333 АА;U1\n").added == 1
    assert ("ВС 3333 АА", "АД-30", "U1") in exported("assets", "plate", "type", "unit")


@pytest.mark.parametrize(
    "lines",
    [
        ["Найменування;Кількість", "Ремінь;4"],
        ["Найменування;Залишок на початок;Надійшло;Видано;Залишок на кінець", "Ремінь;1;5;2;4"],
        ["Матеріал;Залишок на 01.01.2026;Прихід;Видаток;Залишок на 01.12.2026", "Ремінь;1;5;2;4"],
        ["Код;ТМЦ;Поч. залишок;Прихід;Витрата;Кін. залишок", "12;Ремінь;1;5;2;4"],
        ["Item;Opening balance;Received;Issued;Closing balance", "Ремінь;1;5;2;4"],
        [
            "Оборотна відомість",
            "Номенклатура;Од.;Сальдо на початок періоду;;Прихід;;Витрата;;Сальдо на кінець періоду;",
            ";;Кількість;Сума;Кількість;Сума;Кількість;Сума;Кількість;Сума",
            "Ремінь;шт;1;10;5;50;2;20;4;40",
            "Разом;;1;10;5;50;2;20;4;40",
        ],
    ],
)
def test_a_stock_list_without_norms(load, fleet, exported, lines):
    assert load(book({"Аркуш": lines}), unit="U1").stored
    assert exported("kits", "part", "on_hand") == [("Ремінь", "4")]


def test_an_opening_balance_is_never_taken_for_the_stock(load, fleet, exported):
    load("Найменування;Норма;Залишок на початок;Видано, шт\nРемінь;2;7;3\n", unit="U1")
    assert exported("kits", "on_hand") == [""]


@pytest.mark.parametrize("better", ["Зміст робіт", "Що зроблено", "Work carried out", "Defect reported", "Опис"])
@pytest.mark.parametrize("remarks", ["Примітка", "Remarks"])
def test_remarks_give_way_to_a_better_description(load, fleet, exported, better, remarks):
    load(f"Інв. №;Дата відмови;{remarks};{better}\n1041;05.03.2024;гарантія;Заміна помпи\n")
    assert exported("records", "description") == ["Заміна помпи"]


@pytest.mark.parametrize("extra", ["Примітка", "Remarks", "Водій", "Підрозділ", "Марка"])
def test_readings_with_a_further_column(load, fleet, exported, extra):
    load(f"Інв. №;Дата;Пробіг;{extra}\n1041;05.03.2024;1200;звірено\n")
    assert (exported("readings", "odometer_km"), exported("records", "asset")) == (["1200"], [])


def test_repairs_beside_a_meter_are_not_taken_for_readings(load, fleet, exported):
    log = "Інв. №;Дата;Пробіг;{}\n1041;05.03.2024;1200;{}\n"
    for title in ("Примітка", "Що зроблено"):
        with pytest.raises(BadFile, match="readings or records"):
            load(log.format(title, "заміна помпи"))
    load(log.format("Що поміняли", "Помпа"))
    assert exported("records", "part", "odometer_km") == [("Помпа", "1200")]


def test_an_english_workshop(load, exported):
    sheets = {
        "Vehicles": ["Reg;Make / Model;Base", "AB12 CDE;Scania;North"],
        "Jobs": ["Reg;Date off road;Date back on road;Parts fitted", "AB12CDE;03.02.2025;05.02.2025;2 x Pad"],
        "Stores": ["Stock no.;Description;Min level;Qty held;Unit cost", "P1;Pad;8;6;40"],
    }
    assert load(book(sheets), create=True, unit="HQ", answers={"column:Stores:Min level": "norm"}).stored
    assert exported("kits", "code", "norm", "on_hand", "price") == [("P1", "8", "6", "40")]
    assert exported("records", "unit", "restored", "quantity") == [("North", "2025-02-05 00:00", "2")]


@pytest.mark.parametrize(("answers", "left"), [({}, "0"), ({"empty-balance": "unknown"}, "")])
def test_a_balance_prints_no_zeros(load, fleet, exported, answers, left):
    balance = "Найменування;Залишок на початок;Надійшло;Видано;Залишок на кінець\nПомпа;2;;1;1\nРемінь;2;;2;\n"
    load(balance, unit="U1", answers=answers)
    assert exported("kits", "part", "on_hand") == [("Помпа", "1"), ("Ремінь", left)]
