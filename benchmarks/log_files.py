"""A fictional fleet and its log as import files. Times, numbers, meters and descriptions rarely repeat."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta

UNITS, ASSETS, TYPES = 60, 1200, 10
HEADER = "record,asset,kind,component,part,quantity,started,parts_arrived,restored,status,odometer_km,description"
_SYMPTOMS = ("Тече з-під ущільнення", "Не запускається", "Сторонній шум під навантаженням", "Падає тиск")


def units() -> bytes:
    return "\n".join(["code,name", *(f"U{unit},Частина {unit}" for unit in range(UNITS)), ""]).encode()


def assets() -> bytes:
    rows = (f"{asset:05},Тип {asset % TYPES},U{asset % UNITS}" for asset in range(ASSETS))
    return "\n".join(["asset,type,unit", *rows, ""]).encode()


def records(count: int, assets: list[str] | None = None, seed: int = 1) -> Iterator[str]:
    """Lines of CSV, in order of time over ten years."""
    chance = random.Random(seed)
    numbers = assets or [f"{asset:05}" for asset in range(ASSETS)]
    yield HEADER + "\n"
    for row in range(count):
        day = datetime(2015, 1, 1) + timedelta(days=3650 * row // count)
        started = day + timedelta(minutes=chance.randrange(5 * 60, 24 * 60))
        restored = started + timedelta(days=chance.randrange(1, 6), minutes=chance.randrange(60))
        arrived = f"{started + timedelta(days=1):%Y-%m-%d %H:%M}" if chance.random() < 0.2 else ""
        part = f"Деталь {chance.randrange(40)},{chance.randrange(1, 3)}" if chance.random() < 0.7 else ","
        yield (
            f"R{seed}-{row},{chance.choice(numbers)},{chance.choice(('failure', 'defect', 'maintenance'))},"
            f"Вузол {chance.randrange(8)},{part},{started:%Y-%m-%d %H:%M},{arrived},{restored:%Y-%m-%d %H:%M},closed,"
            f"{200_000 * row / count + chance.random():.1f},{chance.choice(_SYMPTOMS)} (акт {row})\n"
        )
