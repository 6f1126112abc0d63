import json
import subprocess
import sys
from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from pydantic import BaseModel

from apps.api import figures
from apps.core import clock
from apps.units.models import Role
from tests import make
from tests.access.world import furnish
from tests.api.caller import Caller, blamed
from tests.conftest import person

QUERIES = {"units": 2, "types": 4, "parts": 2, "assets": 2, "kits": 2, "lines": 2, "records": 4, "readings": 2}
QUERIES |= {"units/{}/maintenance": 10, "units/{}/report": 39}


def undescribed(value):
    if isinstance(value, BaseModel):
        return [*value.model_extra, *undescribed([getattr(value, name) for name in type(value).model_fields])]
    return [name for each in value for name in undescribed(each)] if isinstance(value, list) else []


def test_the_figures_are_those_of_the_report_command_and_all_are_described(cast, command, monkeypatch):
    moment = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: moment)
    furnish(cast.station, "OURS")
    asset = make.asset(cast.station, since=str(clock.today() - timedelta(days=900)))
    for days in (880, 800, 750, 640, 600, 470, 400, 310, 250, 120, 70, 20):
        day = clock.today() - timedelta(days=days)
        make.record(asset, f"{day}T10:00", f"{day}T15:00", of="Pump")
    api, unit = Caller(cast.viewer), f"units/{cast.station.pk}"
    for query, flags in (("", ()), ("?load=emergency&from=2020-01-01", ("--emergency", "--from", "2020-01-01"))):
        printed = json.loads(command("report", "ST-1", "--json", *flags))
        answer = api.get(f"{unit}/report{query}")
        assert answer.json() == printed
        # False equals 0.0, so a flag that the schema took for a number would pass the line above.
        for word in ("true", "false"):
            assert answer.text.count(word) == json.dumps(printed).count(word)
        parts = {}
        for path in ("readiness", "readiness/types", "kit-decisions", "lives", "turnout"):
            parts |= api.get(f"{unit}/{path}{query}").json()
        assert parts == printed
    for rows, key in (("types", "t0_hours"), ("kits", "verdict"), ("lives", "mle"), ("lives", "exponential")):
        assert any(row[key] for row in printed[rows]), key
    assert undescribed(figures.Report.model_validate(printed)) == []


def test_the_state_on_a_past_day(cast):
    make.record(make.asset(cast.station, since="2023-01-01"), "2024-03-01", "2024-03-10")
    api, url = Caller(cast.viewer), f"units/{cast.station.pk}/readiness"
    assert [api.get(f"{url}?on=2024-03-{day}").json()["readiness"]["down"] for day in ("05", "15")] == [1, 0]


def test_queries_do_not_grow_with_units_or_rows(cast):
    api = Caller(person("commander", cast.region, Role.VIEWER))
    api.get("units")
    for units in ([cast.station], [cast.neighbour, make.unit("ST-3", cast.region)]):
        for unit in units:
            furnish(unit, unit.code)
        counts = {}
        for path in QUERIES:
            with CaptureQueriesContext(connection) as queries:
                assert api.get(path.format(cast.region.pk)).status_code == 200
            counts[path] = len(queries)
        assert counts == QUERIES


def test_pages_neither_repeat_nor_skip_while_rows_come_and_go(cast):
    asset, api = make.asset(cast.station), Caller(cast.viewer)
    made = [make.reading(asset, f"2024-01-1{day}", odometer_km=day) for day in range(3)]
    ids = [each.pk for each in made]
    first = api.get(f"readings?limit=2&asset_id={asset.pk}").json()
    made[0].delete()
    ids.append(make.reading(asset, "2020-01-01", odometer_km=0).pk)
    make.reading(make.asset(cast.station), "2020-01-01", odometer_km=0)
    second = api.get(first["next"]).json()
    assert ([row["id"] for row in first["items"] + second["items"]], second["next"]) == (ids, None)


def test_bad_questions(cast):
    api, report = Caller(cast.viewer), f"units/{cast.station.pk}/report"
    asked = ["assets?limit=0", f"assets?after={10**30}", "assets?unit=1", "records?started_from=x", "records?kind=x"]
    for path in [*asked, f"{report}?from=x", f"{report}?load=x", f"{report}?form=2024-01-01"]:
        assert blamed(api.get(path)) == [path.split("?")[1].split("=")[0]]
    for path in (f"assets/{10**30}", "assets/x", "", "nothing"):
        assert blamed(api.get(path), 404) == []
    assert blamed(api.post("assets", {}), 405) == []


def test_the_schema_describes_answers_and_refusals(client):
    schema = client.get("/api/v1/openapi.json").json()
    assert "from" in schema["components"]["schemas"]["Report"]["properties"]
    creation = schema["paths"]["/api/v1/records"]["post"]
    assert ([each["name"] for each in creation["parameters"]], set(creation["responses"])) == (
        ["Idempotency-Key"],
        {"201", "4XX", "503"},
    )


def test_commands_do_not_load_pydantic():
    script = "import sys, django; django.setup(); sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_list_of_records_follows_an_asset_that_moved_under_repair(cast):
    came, left = make.asset(cast.neighbour), make.asset(cast.station)
    make.record(came, "2024-01-01", "2024-01-02")
    seen = [make.record(came, "2024-03-01", "2024-03-10"), make.record(left, "2024-01-01", "2024-01-02")]
    make.move(came, "2024-03-05", cast.station)
    make.move(left, "2024-03-05", cast.neighbour)
    make.record(left, "2024-04-01", "2024-04-02")
    assert [each["id"] for each in Caller(cast.viewer).get("records").json()["items"]] == [each.pk for each in seen]


def test_a_record_lists_all_its_components(cast):
    asset = make.asset(cast.station)
    record, valve = make.record(asset, "2024-03-01", of="Pump"), make.component(asset.type, "Valve")
    record.further_components.create(component=valve)
    make.record(asset, "2024-02-01", "2024-02-02")
    found = Caller(cast.viewer).get("records").json()["items"]
    assert [(each["component_id"], each["component_ids"]) for each in found] == [
        (record.component_id, [record.component_id, valve.pk]),
        (None, []),
    ]
