"""Fills the installation that the environment names with a region and its people, and prints who works where.

python -m benchmarks.staffing PEOPLE RECORDS LINES
"""

import json
import os
import sys
from decimal import Decimal
from typing import Any

from . import country

PASSWORD = "a benchmark's own 417"
OFFICER = "officer"
PLENTY = Decimal(10_000)


def fill(people: int, records: int, lines: int) -> list[dict[str, Any]]:
    """Two technicians share each station, so that they contend for its stock."""
    from django.contrib.auth.hashers import make_password
    from django.db import transaction

    from apps.core.commands import prepare_database
    from apps.equipment.models import Asset
    from apps.spares import ledger
    from apps.spares.models import KitLine
    from apps.units.models import Grant, Role, Unit, User

    prepare_database()
    country.build(1, lines, records)
    password, posts = make_password(PASSWORD), []
    with transaction.atomic():
        ledger.count_many([(line, PLENTY) for line in KitLine.objects.all()], None)
        officer = User.objects.create(username=OFFICER, password=password)
        Grant.objects.create(user=officer, unit=Unit.objects.get(code=country.region_code(1)), role=Role.OFFICER)
        for number in range(people):
            unit = Unit.objects.get(code=country.station_code(1, number // 2 % country.STATIONS))
            user = User.objects.create(username=f"person{number}", password=password)
            Grant.objects.create(user=user, unit=unit, role=Role.OFFICER)
            assets = list(Asset.objects.filter(unit=unit).values_list("pk", flat=True))
            kept = list(KitLine.objects.filter(kit__unit=unit).values_list("pk", flat=True))
            posts.append({"name": user.username, "unit": unit.pk, "assets": assets, "lines": kept})
    return posts


if __name__ == "__main__":
    if not os.environ.get("HOTOVNIST_DATA"):
        raise SystemExit("Set HOTOVNIST_DATA to an installation that may be filled with fiction.")
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    print(json.dumps(fill(*map(int, sys.argv[1:]))))
