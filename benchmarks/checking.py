"""Milliseconds to draw an open failure's checklist, for a person who sees one station and one who sees the region.

python -m benchmarks.checking
"""

import statistics
import time

from . import country, scratch

LINES, REPEATS = 500, 21


def main() -> None:
    with scratch.installation():
        from django.db.models import Count
        from django.test import Client

        from apps.core import clock
        from apps.equipment.models import Asset
        from apps.failures import logbook
        from apps.failures.models import Record
        from apps.units.models import Grant, Role, Unit, User

        country.build(1, LINES)
        asset = Asset.objects.annotate(logged=Count("records")).latest("logged")
        record = logbook.save(Record(asset=asset, started=clock.now(), is_open=True), None)
        print(f"{country.RECORDS:,} records; SQLite; {REPEATS} runs; {scratch.machine()}")
        for unit in (asset.unit, Unit.objects.get(code=country.region_code(1))):
            user = User.objects.create_user(unit.code)
            Grant.objects.create(user=user, unit=unit, role=Role.TECHNICIAN)
            client = Client(headers={"host": "localhost", "accept-language": "en", "hx-request": "true"})
            client.force_login(user)
            times = []
            for _run in range(REPEATS):
                start = time.perf_counter()
                page = client.get(f"/log/{record.pk}/check/")
                times.append(1000 * (time.perf_counter() - start))
            if "Start with" not in page.text:
                raise SystemExit(f"{unit.code}: no checklist, status {page.status_code}")
            read = Record.objects.under(unit.pk).filter(asset__type=asset.type).count()
            print(f"{unit.code:8} {read:6,} records of the type: median {statistics.median(times):.0f} ms")


if __name__ == "__main__":
    main()
