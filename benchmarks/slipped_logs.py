"""A clean fictional region as import files, and the slips that people make in one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.random import Generator

STATIONS, VEHICLES, DAYS = 8, 4, 3 * 365
REGION, TYPE = "R", "Tanker"
# The station in which every slip is made.
CARELESS = "S0"
CLUTCH, CLUTCH_SCALE_KM, CLUTCH_SHAPE = "Clutch disc", 9000, 3.5
# Failures of a vehicle in a year, whatever its age.
RATES = {"Pump seal": 3.0, "Drive belt": 1.5, "Headlamp": 1.0}
MISSPELLINGS = {
    CLUTCH: ("Cluch disc", "Clutch disk", "Clutch discs"),
    "Pump seal": ("Pump seel", "Pump seals", "Pmup seal"),
    "Drive belt": ("Drive belts", "Driv belt", "Drve belt"),
    "Headlamp": ("Headlmap", "Headlamps", "Hedlamp"),
}
Row = dict[str, Any]


@dataclass
class Region:
    first_day: date
    units: list[Row] = field(default_factory=list)
    assets: list[Row] = field(default_factory=list)
    kits: list[Row] = field(default_factory=list)
    readings: list[Row] = field(default_factory=list)
    records: list[Row] = field(default_factory=list)

    def moment(self, days: float) -> datetime:
        return datetime.combine(self.first_day, time.min) + timedelta(minutes=round(days * 1440))

    def of(self, prefix: str, part: str = "") -> list[Row]:
        """The records of a station or a vehicle, in order of time."""
        own = (row for row in self.records if row["asset"].startswith(prefix) and part in ("", row["part"]))
        return sorted(own, key=lambda row: row["started"])


def clean(random: Generator, today: date) -> Region:
    region = Region(today - timedelta(days=DAYS))
    region.units.append({"code": REGION, "name": "Region", "parent": ""})
    for station in (f"S{index}" for index in range(STATIONS)):
        region.units.append({"code": station, "name": f"Station {station}", "parent": REGION})
        for part, rate in {**RATES, CLUTCH: 1.0}.items():
            norm = round(rate * VEHICLES * random.uniform(0.5, 3))
            stock = {"norm": norm, "on_hand": round(norm * random.uniform(0.3, 1)), "price": 1000}
            region.kits.append({"unit": station, "part": part, **stock})
        # Some stations repair so slowly that they miss their target.
        repair_days = random.choice([1.0, 2.0, 7.0])
        for index in range(VEHICLES):
            _add_vehicle(region, random, station, f"{station}-{index}", repair_days, DAYS)
        if station == CARELESS:
            _add_vehicle(region, random, station, f"{station}-sold", repair_days, 120)
    return region


def _add_vehicle(region: Region, random: Generator, unit: str, number: str, repair_days: float, days: int) -> None:
    last_day = region.first_day + timedelta(days=days) if days < DAYS else ""
    service = {"in_service_from": region.first_day, "in_service_to": last_day}
    region.assets.append({"asset": number, "type": TYPE, "unit": unit, **service})
    km = np.append(0, np.cumsum(random.gamma(0.7, random.uniform(15, 35) / 0.7, days)))
    for day in range(0, days, 91):
        region.readings.append({"asset": number, "date": region.moment(day).date(), "odometer_km": round(km[day + 1])})
    worn = np.cumsum(CLUTCH_SCALE_KM * random.weibull(CLUTCH_SHAPE, 20))
    events = [(day, CLUTCH) for day in np.interp(worn[worn < km[-1]], km, np.arange(days + 1))]
    for part, rate in RATES.items():
        events += [(day, part) for day in random.uniform(0, days, random.poisson(rate * days / 365))]
    for day, part in events:
        if (end := day + repair_days * random.lognormal(-0.3, 0.8)) < days:
            region.records.append(
                {"asset": number, "started": region.moment(day), "restored": region.moment(end), "status": "closed"}
                | {"component": "Clutch" * (part == CLUTCH), "part": part, "quantity": 1}
                | {"odometer_km": round(float(np.interp(day, np.arange(days + 1), km)))}
            )


def _pick(rows: list[Row], random: Generator) -> Row:
    return rows[random.integers(len(rows))]


def _vehicle(random: Generator) -> str:
    return f"{CARELESS}-{random.integers(VEHICLES)}"


def _mistype_meter(region: Region, random: Generator) -> None:
    row = _pick(region.of(CARELESS, CLUTCH), random)
    row["odometer_km"] = int(row["odometer_km"] * random.choice([10, 0.1, 0]))


def _replace_meter(region: Region, random: Generator) -> None:
    vehicle = _vehicle(random)
    last = _pick([row for row in region.readings if row["asset"] == vehicle][3:9], random)
    day, shown = last["date"], last["odometer_km"]
    for row in (*region.readings, *region.records):
        if row["asset"] == vehicle and (row.get("date") or row["started"].date()) > day:
            row["odometer_km"] -= shown


def _forget_repair(region: Region, random: Generator) -> None:
    early = [row for row in region.of(_vehicle(random)) if row["started"] < region.moment(DAYS - 400)]
    row = _pick(early, random)
    wrong_year = {"restored": row["restored"] + timedelta(days=365)}
    row |= wrong_year if random.random() < 0.5 else {"restored": "", "status": "open"}


def _mistype_year(region: Region, random: Generator) -> None:
    row = _pick(region.of(_vehicle(random)), random)
    row |= {name: row[name] - timedelta(days=3652) for name in ("started", "restored")}


def _mistype_quantity(region: Region, random: Generator) -> None:
    row = _pick([row for row in region.of(CARELESS) if row["odometer_km"] > 1000], random)
    row["quantity"] = row["odometer_km"]


def _neglect_log(region: Region, random: Generator) -> None:
    """The station began late, stopped, or kept nothing for a while."""
    days = random.uniform(270, 540)
    start = random.choice([0, DAYS - days, (DAYS - days) / 2])
    first, last = region.moment(start), region.moment(start + days)

    def kept(row: Row) -> bool:
        return not (
            row["asset"].startswith(CARELESS)
            and first.date() <= (row.get("date") or row["started"].date()) <= last.date()
        )

    region.records, region.readings = list(filter(kept, region.records)), list(filter(kept, region.readings))


def _forget_sale(region: Region, _random: Generator) -> None:
    for row in region.assets:
        row["in_service_to"] = ""


def _misspell_part(region: Region, random: Generator) -> None:
    row = _pick(region.of(CARELESS), random)
    row["part"] = str(random.choice(MISSPELLINGS[row["part"]]))


# By the kind of finding that each should raise.
SLIPS: dict[str, Callable[[Region, Generator], None]] = {
    "meter": _mistype_meter,
    "meter_replaced": _replace_meter,
    "repair_span": _forget_repair,
    "start_date": _mistype_year,
    "quantity": _mistype_quantity,
    "log_gap": _neglect_log,
    "silent_asset": _forget_sale,
    "duplicate": _misspell_part,
}
