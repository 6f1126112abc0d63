"""What there is to find in the demo. Units are named by their codes, and days are counted back from today."""

from dataclasses import dataclass

from . import catalogue
from .catalogue import Assembly, Model

REGION = "GU"
DISPATCH_CENTRE = "ODS"
READINESS_TARGET = 0.97


@dataclass(frozen=True)
class KitStory:
    """A group kit's line, with exactly `failures` demands on it in the last three years."""

    unit: str
    assembly: Assembly
    failures: int
    norm: int
    on_hand: int
    delivery_hours: float


@dataclass(frozen=True)
class Trouble:
    unit: str
    model: Model
    assembly: Assembly
    days: int


SMALL_KIT = KitStory("DPRCH-7", catalogue.VACUUM, failures=39, norm=2, on_hand=0, delivery_hours=720)
FAILS_IN_EMERGENCY = KitStory(DISPATCH_CENTRE, catalogue.POWER, failures=19, norm=3, on_hand=3, delivery_hours=48)
KIT_STORIES = (SMALL_KIT, FAILS_IN_EMERGENCY)

WORN_PUMP_MODEL, WORN_PUMP = catalogue.OLD_TANKER, catalogue.FIRE_PUMP

# Its tankers stand waiting for the part that the small kit lacks.
BELOW_TARGET = SMALL_KIT.unit

LONG_REPAIR = Trouble("DPRCH-12", catalogue.OLD_TANKER, catalogue.TRANSMISSION, days=38)
OPEN_REPAIRS = (
    LONG_REPAIR,
    Trouble(SMALL_KIT.unit, catalogue.OLD_TANKER, catalogue.VACUUM, days=6),
    Trouble("DPRCH-1", catalogue.NEW_TANKER, catalogue.BRAKES, days=1),
    Trouble("DPRCH-4", catalogue.MOTOR_PUMP, catalogue.CARBURETTOR, days=2),
    Trouble("DPRCH-23", catalogue.SENSOR, catalogue.RADIO, days=1),
)

# One more is open, on another of the station's tankers, and nobody knows yet what failed.
UNKNOWN_CAUSE_UNIT, UNKNOWN_CAUSE_SYMPTOM = SMALL_KIT.unit, "Не подає воду, причину не встановлено"

# Two of its three tankers are under repair.
CANNOT_TURN_OUT, TANKERS_REQUIRED = SMALL_KIT.unit, 2

SILENT_STATION, SILENT_DAYS = "DPRCH-21", 170

RISING_RATE = Trouble("DPRCH-16", catalogue.SENSOR, catalogue.RADIO, days=300)
RISING_RATE_FAILURES = 24

# Where each slip of `slips.py` is made.
EXTRA_DIGIT, METER_AS_QUANTITY, NEVER_CLOSED, SECOND_NAME = "DPRCH-2", "DPRCH-9", "DPRCH-14", "DPRCH-18"

FLOOD_NAME, FLOOD_UNIT, FLOOD_DAYS_AGO, FLOOD_DAYS = "Паводок на річці Вербиця", "DPRZ-4", 590, 24

STORY_UNITS = frozenset(
    {SILENT_STATION, RISING_RATE.unit, *(story.unit for story in KIT_STORIES), *(each.unit for each in OPEN_REPAIRS)}
)
