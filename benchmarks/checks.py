"""How much a year of daily checks on a region's 1,200 assets, meters included, slows its dashboard.

python -m benchmarks.checks [RUNS]

One region is stored twice, and one copy is given the checks. The two take turns, so a busy machine slows both alike.
"""

import shutil
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from . import country, scratch

DAYS, RUNS = 365, 9
PLAIN, CHECKED = "plain", "checked"


def _odometer(at: datetime) -> float:
    """At the pace of the region's records."""
    from apps.core import clock

    return (at - clock.day_start(clock.today() - timedelta(days=country.DAYS))) // timedelta(minutes=30)


def _use(folder: Path) -> None:
    """Each copy has its own database and its own kept results."""
    from django.conf import settings
    from django.db import connection

    connection.close()
    settings.DATA_FOLDER = folder
    connection.settings_dict["NAME"] = folder / Path(connection.settings_dict["NAME"]).name
    connection.ensure_connection()


def _add_checks(stations: list[Any]) -> None:
    from apps.checks import bulk
    from apps.core import clock

    mornings = [clock.day_start(clock.today() - timedelta(days=n)) + timedelta(hours=8) for n in range(1, DAYS + 1)]
    values = {at: (_odometer(at), _odometer(at) / 20) for at in mornings}
    for unit in stations:
        assets = list(unit.assets.select_related("type"))
        bulk.store(unit, dict.fromkeys(mornings, assets), meters=lambda _asset, at: values[at])


def _check(unit: Any, with_meters: bool) -> None:
    from apps.checks import recording
    from apps.core import clock

    km = _odometer(clock.now())
    values: dict[str, Any] = {"odometer_km": km, "engine_hours": km / 20} if with_meters else {}
    recording.save(unit, [recording.Answer(each.pk, **values) for each in unit.assets.all()], None)


def _log_defect(unit: Any) -> None:
    from apps.core import clock
    from apps.failures import logbook
    from apps.failures.models import Kind, Record

    logbook.save(Record(asset=unit.assets.first(), kind=Kind.DEFECT, started=clock.now(), is_open=True), None)


def main(runs: int) -> None:
    with scratch.installation() as folder:
        from django.db import connection
        from django.test import Client

        from apps.checks.models import AssetCheck
        from apps.equipment.models import Reading
        from apps.units.models import Change, Grant, Role, Unit, User

        country.build(1)
        region = Unit.objects.get(code=country.region_code(1))
        stations = list(Unit.objects.filter(assets__isnull=False).distinct())
        user = User.objects.create_user("commander")
        Grant.objects.create(user=user, unit=region, role=Role.VIEWER)
        client = Client(headers={"host": "localhost", "accept-language": "uk"})
        client.force_login(user)
        connection.close()
        for copy in (PLAIN, CHECKED):
            (folder / copy).mkdir()
            shutil.copy(connection.settings_dict["NAME"], folder / copy)
        _use(folder / CHECKED)
        logged = Change.objects.count()
        _add_checks(stations)
        print(f"SQLite; {runs} runs; {scratch.machine()}")
        print(f"{AssetCheck.objects.count():,} checks of assets, {Reading.objects.count():,} readings, ", end="")
        print(f"{Change.objects.count() - logged} more entries in the change log")

        def dashboard() -> float:
            start = time.process_time()
            if (status := client.get(region.get_absolute_url()).status_code) != 200:
                raise SystemExit(f"The dashboard answered {status}.")
            return 1000 * (time.process_time() - start)

        def forget(copy: str, _unit: Unit) -> None:
            shutil.rmtree(folder / copy / "cache", ignore_errors=True)

        # What happens in a copy just before its dashboard is asked for. Nothing stands in for a check in the plain one.
        cases: dict[str, Callable[[str, Unit], Any]] = {
            "nothing kept": forget,
            "nothing new": lambda copy, unit: None,
            "after a check": lambda copy, unit: _check(unit, False) if copy == CHECKED else None,
            "after a check with meters": lambda copy, unit: _check(unit, True) if copy == CHECKED else None,
            "after a record": lambda copy, unit: _log_defect(unit),
        }
        times: dict[tuple[str, str], list[float]] = defaultdict(list)
        for run in range(runs + 1):
            for number, (name, before) in enumerate(cases.items()):
                for copy in (PLAIN, CHECKED)[:: 1 if run % 2 else -1]:
                    _use(folder / copy)
                    before(copy, stations[(run * len(cases) + number) % len(stations)])
                    _use(folder / copy)
                    times[name, copy].append(dashboard())
        print(f"{'Median CPU ms':26}{'without':>9}{'with':>9}{'ratio':>7}")
        for name in cases:
            # The first run imports and compiles.
            plain, checked = (statistics.median(times[name, copy][1:]) for copy in (PLAIN, CHECKED))
            print(f"{name:26}{plain:9.0f}{checked:9.0f}{checked / plain:7.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else RUNS)
