"""The demo's equipment. Every model, price and life here is made up."""

from dataclasses import dataclass, replace
from functools import cached_property

from apps.equipment.models import Clock


@dataclass(frozen=True)
class Spare:
    name: str
    price: int
    set_size: int = 1
    measure: str = ""
    # Too dear for a station, so only the region's warehouse keeps it.
    central: bool = False


@dataclass(frozen=True)
class Assembly:
    """A component whose lives follow a Weibull law on its clock. Some are replaced by plan at `planned_age`."""

    name: str
    spare: Spare
    clock: Clock
    shape: float
    scale: float
    repair_hours: float
    symptom: str
    defect_share: float = 0.0
    planned_age: float | None = None


@dataclass(frozen=True)
class ServiceInterval:
    name: str
    days: int
    km: float | None = None
    engine_hours: float | None = None


@dataclass(frozen=True)
class Model:
    name: str
    category: str
    prefix: str
    assemblies: tuple[Assembly, ...]
    service_days: int
    service_hours: float
    yearly_engine_hours: float = 0
    yearly_km: float = 0
    load_factor: float = 1.4
    # Replaced at every service, and at the yearly one.
    service_parts: tuple[Spare, ...] = ()
    yearly_parts: tuple[Spare, ...] = ()

    @cached_property
    def spares(self) -> tuple[Spare, ...]:
        return tuple(
            dict.fromkeys([*(each.spare for each in self.assemblies), *self.service_parts, *self.yearly_parts])
        )


ENGINE, ROAD, CALENDAR = Clock.ENGINE, Clock.ODOMETER, Clock.CALENDAR

PUMP_KIT = Spare("Ремкомплект пожежного насоса", 6400)
VANES = Spare("Пластини вакуумного насоса", 1850)
BRAKE_PADS = Spare("Колодка гальмівна", 950, set_size=4)
BATTERY = Spare("Акумулятор 6СТ-190", 7900)
BELT = Spare("Ремінь приводний", 420)
CLUTCH = Spare("Диск зчеплення", 5200)
SPARK_PLUG = Spare("Свічка запалювання", 140)
CARBURETTOR_KIT = Spare("Ремкомплект карбюратора", 560)
SEAL = Spare("Ущільнення торцеве", 780)
POWER_SUPPLY = Spare("Блок живлення пульта", 3600)
LINE_CARD = Spare("Плата лінійного інтерфейсу", 8800)
SENSING_ELEMENT = Spare("Чутливий елемент датчика", 2300)
MODEM = Spare("Радіомодем", 4100)
FUEL_FILTER = Spare("Фільтр паливний", 380)
OIL_FILTER = Spare("Фільтр оливний", 450)
GEARBOX = Spare("Коробка передач у зборі", 165_000, central=True)
POWER_TAKE_OFF = Spare("Коробка відбору потужності", 58_000, central=True)
FOAM = Spare("Піноутворювач", 95, measure="л")
FUEL = Spare("Дизельне пальне", 58, measure="л")
OIL = Spare("Олива моторна", 180, measure="л")

FIRE_PUMP = Assembly("Пожежний насос", PUMP_KIT, ENGINE, 3.2, 520, 20, "Насос не тримає тиск, теча через ущільнення")
VACUUM = Assembly("Вакуумна система", VANES, ENGINE, 1.1, 900, 7, "Не забирає воду з відкритої водойми")
BRAKES = Assembly("Гальма", BRAKE_PADS, ROAD, 1.8, 15_000, 8, "Зношені колодки, збільшений гальмівний шлях", 0.4)
ELECTRICS = Assembly("Акумуляторна батарея", BATTERY, CALENDAR, 1.6, 26_000, 3, "Батарея не тримає заряд", 0.3)
DRIVE = Assembly("Привід агрегатів", BELT, ENGINE, 1.7, 700, 3, "Обрив або розшарування ременя", 0.5, planned_age=600)
TRANSMISSION = Assembly("Зчеплення", CLUTCH, ROAD, 1.4, 22_000, 30, "Зчеплення пробуксовує")
GEARS = Assembly("Коробка передач", GEARBOX, ROAD, 1.0, 220_000, 40, "Вибиває передачу, шум у коробці")
PUMP_DRIVE = Assembly("Привід насоса", POWER_TAKE_OFF, ENGINE, 1.0, 8000, 24, "Насос не вмикається")
IGNITION = Assembly("Запалювання", SPARK_PLUG, ENGINE, 1.2, 130, 1.5, "Двигун не запускається", 0.3)
CARBURETTOR = Assembly("Карбюратор", CARBURETTOR_KIT, ENGINE, 1.0, 240, 5, "Двигун глухне під навантаженням")
PUMP_SEAL = Assembly("Насосний вузол", SEAL, ENGINE, 1.5, 260, 6, "Теча по валу", 0.3)
POWER = Assembly("Живлення", POWER_SUPPLY, CALENDAR, 1.0, 14_000, 2, "Пульт вимкнувся, немає живлення")
LINES = Assembly("Лінійний модуль", LINE_CARD, CALENDAR, 0.7, 16_000, 3, "Не проходять виклики однією з ліній", 0.3)
SENSING = Assembly("Вимірювальний вузол", SENSING_ELEMENT, CALENDAR, 1.0, 30_000, 9, "Хибні спрацювання")
RADIO = Assembly("Канал зв’язку", MODEM, CALENDAR, 0.9, 40_000, 12, "Датчик не виходить на зв’язок")

_CHASSIS = (VACUUM, BRAKES, ELECTRICS, DRIVE, TRANSMISSION, GEARS, PUMP_DRIVE)
OLD_TANKER = replace(
    Model("АЦ-40 «Бескид»", "Автоцистерни", "АЦ", (FIRE_PUMP, *_CHASSIS), 91, 6, 340, 6000),
    service_parts=(FUEL_FILTER,),
    yearly_parts=(OIL_FILTER,),
)
NEW_TANKER = replace(
    OLD_TANKER,
    name="АЦ-60 «Лиман»",
    assemblies=(replace(FIRE_PUMP, shape=1.3, scale=1100), *(replace(a, scale=1.4 * a.scale) for a in _CHASSIS)),
)
MOTOR_PUMP = replace(
    Model("Мотопомпа МП-16 «Струмок»", "Мотопомпи", "МП", (IGNITION, CARBURETTOR, PUMP_SEAL), 182, 3, 90),
    load_factor=2,
    yearly_parts=(SPARK_PLUG,),
)
CONSOLE = Model("Пульт диспетчера ПД-4", "Диспетчерські пульти", "ПД", (POWER, LINES), 182, 2)
SENSOR = Model("Датчик оповіщення ДО-2", "Датчики оповіщення", "ДО", (SENSING, RADIO), 365, 2)

MODELS = (OLD_TANKER, NEW_TANKER, MOTOR_PUMP, CONSOLE, SENSOR)
SPARES = tuple(dict.fromkeys(spare for model in MODELS for spare in model.spares))
MATERIALS = (FOAM, FUEL, OIL)

# A little wider than the rhythm of the log, so that only the hard-worked and the forgotten are overdue.
_TANKER_PLANS = (ServiceInterval("ТО-1", 100, 2200, 130), ServiceInterval("ТО-2", 380, 9000, 500))
PLANS = {
    OLD_TANKER: _TANKER_PLANS,
    NEW_TANKER: _TANKER_PLANS,
    MOTOR_PUMP: (ServiceInterval("ТО-1", 190, engine_hours=70), ServiceInterval("ТО-2", 380, engine_hours=140)),
    CONSOLE: (ServiceInterval("Регламентні роботи", 190),),
    SENSOR: (ServiceInterval("Регламентні роботи", 380),),
}
