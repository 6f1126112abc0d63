"""The keys of real answers. The schema says nothing of a mapping's keys, nor of a figure that is passed on as it is."""

import json
from datetime import timedelta

from apps.core import clock
from apps.equipment.models import Asset, Part
from apps.units.models import User
from tests import make
from tests.access.world import furnish
from tests.api.caller import Caller

_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def fill():
    """A region whose answers have few nulls. Returns a value for each required parameter."""
    region = make.unit("SHAPES")
    station, other = make.unit("SHAPES-1", region), make.unit("SHAPES-2", region)
    ids = furnish(station, "Shapes")
    first, part = Asset.objects.get(pk=ids["asset_id"]), Part.objects.get(pk=ids["part_id"])
    kind = first.type
    kind.components.update(clock="calendar_hours")
    pump = kind.components.get().name
    make.line(other, part.name, norm=1, on_hand=50, price=100)
    for unit, name, number in ((station, kind.name, "a"), (other, kind.name, "b"), (station, "Other", "c")):
        asset = make.asset(unit, name, since=_ago(1400), number=f"shapes-{number}")
        for days in (1200, 1010, 800, 610, 400, 190, 20):
            make.record(asset, _ago(days), _ago(days - 2), {part.name: 1}, of=pump)
    serviced = make.asset(other, kind.name, since=_ago(100), number="shapes-d")
    make.record(serviced, _ago(10), _ago(9), kind="maintenance", plan_id=ids["plan_id"])
    # These have no failures, so each borrows its figures from another source.
    make.equipment_type("Catalogued", reference_t0_hours=1000, reference_repair_hours=5)
    for unit, name in ((region, kind.name), (make.unit("SHAPES-3", region), kind.name), (other, "Catalogued")):
        make.asset(unit, name, since=_ago(100), number=f"shapes-{unit.code}")
    return ids | {"unit_id": region.pk, "type": kind.pk, "other_type": asset.type_id, "other_unit": other.pk}


def _ago(days):
    return (clock.today() - timedelta(days=days)).isoformat()


def of_report(run):
    return keys("report --json", json.loads(run("report", "SHAPES", "--json")))


def of_api(document, ids, only=None):
    """Of every GET, or of those named in `only`."""
    caller, places = Caller(User.objects.create_superuser("shapes-reader")), {}
    for path, operations in document["paths"].items():
        if "get" in operations and (only is None or f"GET {path}" in only):
            wanted = [each for each in operations["get"]["parameters"] if each["in"] == "query" and each["required"]]
            query = "&".join(f"{each['name']}={ids.get(each['name'], '')}" for each in wanted)
            response = caller.get(f"{path.format(**ids)}?{query}")
            assert response.status_code == 200, (path, response.text)
            places |= keys(f"GET {path}", response.json())
    return places


def keys(place, value, places=None):
    places = {} if places is None else places
    facts = places.setdefault(place, {})
    if value is not None:
        facts["gives"] = sorted({*facts.get("gives", ()), _TYPES[type(value)]})
    if isinstance(value, dict):
        for key, each in value.items():
            keys(f"{place} > {key}", each, places)
    elif isinstance(value, list):
        for each in value:
            keys(f"{place} > []", each, places)
    return places
