"""The tutorial's workbook: a fictional detachment, as its officer would keep it.

It is drawn from one seed and counted back from today, so it always tells the same story and never grows old.
"""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from random import Random

FILE_NAME = "Навчальний загін (вигадані дані).xlsx"
NOTICE = "Навчальний приклад. Усі дані вигадані"
LOG_DAYS = 3 * 365
SEED = 4

DETACHMENT, DETACHMENT_CODE = "Навчальний загін", "НЗ"
STATIONS = ("Навчальна частина 1", "Навчальна частина 2", "Навчальна частина 3")
TANKER = "АЦ-40 «Навчальна»"
TANKERS_IN_STATION = 4


@dataclass(frozen=True)
class Component:
    """Its lives follow a Weibull law, in days. Norms and stock are those of each station and then of the warehouse."""

    name: str
    symptom: str
    shape: float
    scale: float
    repair_hours: float
    part: str
    price: int
    norms: tuple[int, int, int, int]
    on_hand: tuple[int, int, int, int]
    period_days: int = 90


# The catalogue is shared, so each part has a made-up mark that keeps a real part's code from being replaced.
COMPONENTS = (
    Component("Насос", "Тече сальник", 3.2, 480, 40, "Ущільнення насоса НВ-40", 2850, (1, 1, 1, 2), (0, 1, 0, 1)),
    Component(
        "Вакуумний насос", "Немає вакууму", 1, 130, 8, "Лопатка вакуумна НВ-12", 640, (1, 1, 1, 4), (1, 0, 1, 2), 180
    ),
    Component("Гальма", "Стерлися колодки", 2.6, 620, 24, "Колодка гальмівна НВ-21", 1480, (3, 3, 3, 4), (3, 1, 2, 3)),
    Component("Зчеплення", "Пробуксовує", 2.2, 1300, 110, "Диск зчеплення НВ-35", 7900, (1, 1, 1, 1), (1, 0, 1, 0)),
    Component("Стартер", "Двигун не запускається", 1, 1100, 20, "Стартер НВ-24", 9600, (1, 1, 1, 2), (1, 1, 0, 1)),
    Component("Маячок", "Не світиться", 1, 700, 3, "Лампа маячка НВ-70", 180, (12, 3, 3, 4), (14, 0, 1, 4)),
)


@dataclass(frozen=True)
class Tanker:
    number: str
    station: str
    in_service_from: datetime
    daily_km: float

    def odometer(self, moment: datetime) -> int:
        return round(self.daily_km * (moment - self.in_service_from) / timedelta(days=1))


Row = Sequence[str | int | date]


def workbook(today: date) -> bytes:
    chance = Random(SEED)
    end = datetime.combine(today, time())
    start = end - timedelta(days=LOG_DAYS)
    fleet = [
        Tanker(f"НВ-{place}0{number}", station, start - timedelta(chance.randrange(2500)), chance.uniform(14, 24))
        for place, station in enumerate(STATIONS, 1)
        for number in range(1, TANKERS_IN_STATION + 1)
    ]
    log = sorted(row for tanker in fleet for row in _repairs(tanker, start, end, chance))
    units: list[Row] = [(DETACHMENT_CODE, DETACHMENT, "", start.date())]
    units += [(f"НЧ-{place}", name, DETACHMENT_CODE, start.date()) for place, name in enumerate(STATIONS, 1)]
    return _written(
        ("Підрозділи", "Код|Назва|Підпорядкування|Початок обліку", units),
        (
            "Техніка",
            "Інв. №|Марка|Підрозділ|В експлуатації з",
            [(each.number, TANKER, each.station, each.in_service_from.date()) for each in fleet],
        ),
        (
            "Журнал ремонтів",
            "Дата відмови|Інв. №|Вузол|Несправність|Запчастина|Кількість|Запчастини надійшли|Дата відновлення"
            "|Одометр, км",
            log,
        ),
        (
            "Одометри",
            "Інв. №|Дата показань|Одометр, км",
            [(each.number, day, each.odometer(day)) for day in (start, end) for each in fleet],
        ),
        (
            "Запаси",
            "Підрозділ|Вид запасу|Запчастина|Номенклатурний номер|Норма|Наявність|Ціна, грн|Період поповнення, днів",
            list(_stock()),
        ),
    )


def _repairs(
    tanker: Tanker, start: datetime, end: datetime, chance: Random
) -> Iterator[tuple[datetime, str, str, str, str, int, datetime | str, datetime, int]]:
    for component in COMPONENTS:
        restored = tanker.in_service_from
        while True:
            failed = _later(restored, 24 + 24 * chance.weibullvariate(component.scale, component.shape))
            arrived = _later(failed, chance.randrange(48, 240)) if chance.random() < 0.3 else None
            restored = _later(arrived or failed, component.repair_hours * chance.uniform(0.5, 1.5))
            if restored >= end:
                break
            if failed > start:
                what = (component.name, component.symptom, component.part, 1)
                yield failed, tanker.number, *what, arrived or "", restored, tanker.odometer(failed)


def _later(moment: datetime, hours: float) -> datetime:
    """Nothing is logged at night, so no time falls into the hour that a change of clocks skips or repeats."""
    moment += timedelta(hours=round(hours))
    return moment.replace(hour=max(moment.hour, 7))


def _stock() -> Iterator[Row]:
    for place, unit in enumerate((*STATIONS, DETACHMENT)):
        store = "Склад" if unit == DETACHMENT else "Груповий"
        for number, each in enumerate(COMPONENTS, 1):
            code = f"НВ-{1000 + number}"
            yield unit, store, each.part, code, each.norms[place], each.on_hand[place], each.price, each.period_days


def _written(*sheets: tuple[str, str, Sequence[Row]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        title = book.add_format({"bold": True, "font_color": "#B42318"})
        heading = book.add_format({"bold": True, "bg_color": "#E9EDF2"})
        formats: dict[type, object] = {
            date: book.add_format({"num_format": "dd.mm.yyyy"}),
            datetime: book.add_format({"num_format": "dd.mm.yyyy hh:mm"}),
        }
        for name, header, rows in sheets:
            sheet, columns = book.add_worksheet(name), header.split("|")
            sheet.set_column(0, len(columns) - 1, 25)
            sheet.freeze_panes(2, 0)
            sheet.write_string(0, 0, NOTICE, title)
            sheet.write_row(1, 0, columns, heading)
            for line, row in enumerate(rows, 2):
                for column, value in enumerate(row):
                    sheet.write(line, column, value, formats.get(type(value)))
    return content.getvalue()
