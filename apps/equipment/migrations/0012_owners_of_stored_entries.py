"""Gives stored components, plans and listed parts to the unit whose person added them. No figure or due list moves."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import migrations

TECHNICIAN = 20


def find_owners(apps: Any, _editor: Any) -> None:
    parents = dict(apps.get_model("units", "Unit").objects.values_list("pk", "parent"))

    def upwards(unit: int) -> Iterator[int]:
        while unit:
            yield unit
            unit = parents[unit]

    granted, holders = defaultdict(set), defaultdict(set)
    grants = apps.get_model("units", "Grant").objects.filter(role__gte=TECHNICIAN, user__is_superuser=False)
    for user, unit in grants.values_list("user", "unit"):
        granted[user].add(unit)
    placed = apps.get_model("equipment", "Placement").objects.order_by().values_list("asset__type", "unit")
    for kind, unit in placed.distinct():
        holders[kind].add(unit)

    for name in ("component", "serviceplan", "typepart"):
        created = apps.get_model("units", "Change").objects.filter(model=f"equipment.{name}", action="created")
        authors = dict(created.values_list("object_id", "user"))
        rows = apps.get_model("equipment", name).objects
        for pk, kind, first in list(rows.values_list("pk", "type", "type__unit")):
            if not (own := granted.get(authors.get(pk))):
                continue
            chains = [list(upwards(unit)) for unit in (first, *sorted(holders[kind])) if unit]
            if home := next((unit for chain in chains for unit in reversed(chain) if unit in own), None):
                is_only_theirs = all(home in upwards(unit) for unit in holders[kind])
                field = "unit" if name == "serviceplan" and is_only_theirs else "owner"
                rows.filter(pk=pk).update(**{field: home})


class Migration(migrations.Migration):
    dependencies = [("equipment", "0011_what_a_unit_adds_is_its_own"), ("units", "0005_index_of_removals")]

    operations = [migrations.RunPython(find_owners, migrations.RunPython.noop)]
