"""A fictional country of equal regions, stored through the import.

python -m benchmarks.country [REGIONS]      fills the installation that HOTOVNIST_DATA or DATABASE_URL names
"""

import os
import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

import numpy as np

REGIONS = 25
DETACHMENTS, STATIONS, ASSETS, RECORDS, LINES = 5, 54, 1200, 40_000, 4000
TYPES, COMPONENTS, PARTS, PARTS_OF_A_TYPE = 10, 8, 120, 24
DAYS = 3 * 365
COUNTRY = "UA"


def region_code(region: int) -> str:
    return f"R{region:02}"


def station_code(region: int, station: int) -> str:
    return f"{region_code(region)}-S{station:02}"


def asset_number(region: int, asset: int) -> str:
    return f"{region_code(region)}-{asset:04}"


def _units(region: int) -> Iterator[str]:
    code = region_code(region)
    yield "code,name,parent,log_start"
    yield f"{COUNTRY},Країна,,{date.today() - timedelta(days=DAYS)}"
    yield f"{code},Область {region},{COUNTRY},"
    yield from (f"{code}-D{each},Загін {region}-{each},{code}," for each in range(DETACHMENTS))
    for each in range(STATIONS):
        yield f"{station_code(region, each)},Частина {region}-{each},{code}-D{each % DETACHMENTS},"


def _type_of(asset: int) -> int:
    return asset // STATIONS % TYPES


def _assets(region: int) -> Iterator[str]:
    yield "asset,type,unit"
    for each in range(ASSETS):
        yield f"{asset_number(region, each)},Тип {_type_of(each)},{station_code(region, each % STATIONS)}"


def _kits(region: int, lines: int, random: np.random.Generator) -> Iterator[str]:
    yield "unit,store,part,norm,on_hand,price"
    places = [(region_code(region), "warehouse", part) for part in range(PARTS)]
    places += [(station_code(region, each % STATIONS), "group", each // STATIONS) for each in range(lines - PARTS)]
    for unit, store, part in places:
        norm = int(random.integers(1, 8)) * (20 if store == "warehouse" else 1)
        yield f"{unit},{store},Деталь {part},{norm},{random.integers(2 * norm)},{50 + part * 7919 % 9000}"


def _records(region: int, kitted: int, random: np.random.Generator, count: int) -> Iterator[str]:
    """Over the last three years, so that the default period holds them all."""
    yield "record,asset,kind,component,part,started,parts_arrived,restored,status,odometer_km,description"
    first = datetime.combine(date.today() - timedelta(days=DAYS), time())
    proneness = random.gamma(4, size=ASSETS)
    columns = (
        np.sort(random.integers(DAYS - 5, size=count) * 1440 + random.integers(5 * 60, 20 * 60, count)),
        random.choice(ASSETS, count, p=proneness / proneness.sum()),
        random.choice(["failure", "defect", "maintenance"], count, p=[0.45, 0.25, 0.3]),
        random.integers(PARTS_OF_A_TYPE, size=count),
        random.random(count),
    )
    for row, (minute, asset, kind, nth, luck) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        started, waited = first + timedelta(minutes=minute), luck < 0.2
        part = f"Деталь {(_type_of(asset) * 7 + nth) % kitted}" if luck < 0.7 else ""
        arrived = f"{started + timedelta(days=2):%Y-%m-%d %H:%M}" if waited else ""
        restored = started + timedelta(days=2 * waited, minutes=30 + row % 200)
        end = ",open" if row >= count - 30 and not waited else f"{restored:%Y-%m-%d %H:%M},closed"
        yield (
            f"{row},{asset_number(region, asset)},{kind},Вузол {nth % COMPONENTS},{part},{started:%Y-%m-%d %H:%M},"
            f"{arrived},{end},{minute // 30},Падає тиск (акт {row})"
        )


def build(regions: int = REGIONS, lines: int = LINES, records: int = RECORDS) -> None:
    """Django must be set up. A region has 60 units, 1,200 assets, `records` records and `lines` kit lines."""
    from apps.equipment.models import EquipmentType, ServicePlan
    from apps.exchange.importing import import_file
    from apps.exchange.options import Options
    from apps.units import changes

    for region in range(1, regions + 1):
        random, kitted = np.random.default_rng(region), (lines - PARTS) // STATIONS
        log = _records(region, kitted, random, records)
        for rows in (_units(region), _assets(region), _kits(region, lines, random), log):
            import_file("\n".join(rows).encode(), f"{region_code(region)}.csv", Options())
    for kind in EquipmentType.objects.filter(plans=None):
        changes.save(ServicePlan(type=kind, name="ТО-1", every_days=180), None)


if __name__ == "__main__":
    if not (os.environ.get("HOTOVNIST_DATA") or os.environ.get("DATABASE_URL")):
        raise SystemExit("Set HOTOVNIST_DATA or DATABASE_URL to an installation that may be filled with fiction.")
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    from apps.core.commands import prepare_database

    prepare_database()
    build(int(sys.argv[1]) if sys.argv[1:] else REGIONS)
