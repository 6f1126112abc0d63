"""Documents say what `report --json` says."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.documents.reports import kits
from apps.spares.models import KitLine
from apps.units.models import Unit
from tests import make
from tests.documents.conftest import NAMES, sheets, word_text

VERDICTS = {"increase": "“increase”", "keep": "“keep”", "decrease": "“can decrease”", None: "No verdict"}
INSTRUCTIONS = {
    "order": "Order {} now",
    "raise": "Raise the norm to {}",
    "lower": "Lower the norm to {}",
    "unknown": "Not enough data",
    "none": "Nothing to do",
}


def same(found, expected):
    """Where the report has no figure, the document has words."""
    for cell, value in zip(found, expected, strict=True):
        assert isinstance(cell, str) if value is None else cell == pytest.approx(value, rel=1e-12), (found, expected)


@pytest.mark.parametrize(("last", "load"), [("2023-12-31", "normal"), ("2023-03-15", "emergency")])
def test_the_regions_documents_match_its_report(example, report, get, last, load):
    example("region")
    top = Unit.objects.get(parent=None)
    flags = ["--from", "2022-01-01", "--to", last, *(["--emergency"] if load == "emergency" else [])]
    reports = {unit.name: report(unit.code, *flags) for unit in Unit.objects.all()}
    expected = reports[top.name]
    types = {each["type"]: each for each in expected["types"]}
    daily, readiness, justification = (
        [table[1:] for table in sheets(get(name, top, **{"from": "2022-01-01"}, to=last, load=load, **query))[1:]]
        for name in NAMES
        for query in [{"format": "xlsx", "show": "all", "history": "period"}]
    )

    groups = types | {name: each["readiness"] for name, each in reports.items()} | {"In all": expected["readiness"]}
    assert (len(daily[0]), len(daily[1])) == (len(reports), len(types) + 1)
    for name, assets, ready, _reserve, *rest in daily[0] + daily[1]:
        keys = ("assets", "ready", "down", "awaiting_parts", "servicing", "laid_up")
        same([assets, ready, *rest], [groups[name][key] for key in keys])
    short = [
        [each[key] for key in ("category", "required", "ready")] for each in expected["turnout"] if each["met"] is False
    ]
    assert not short or sorted(row[1:4] for row in daily[-1]) == sorted(short)
    assert (
        sum(map(len, daily[2 : len(daily) - bool(short)]))
        == expected["readiness"]["down"] + expected["readiness"]["servicing"]
    )

    main, units, observed, modelled, turnout = readiness
    same(
        [row[3] for row in turnout],
        [each["share_met"] if each["share_met"] != 1 else None for each in expected["turnout_units"]],
    )
    keys = ("assets", "ready", "failures", "down_hours", "observed", "utilisation", "modelled", "target")
    figures = [value for label, value in main if "waiting" not in label]
    same(figures, [expected["readiness"][key] for key in (*keys, "operational", "not_ready")])
    assert (len(units), len(observed), len(modelled)) == (len(reports), len(types), len(types) + 1)
    for name, *found in units:
        same(found, [groups[name][key] for key in ("assets", "ready", "failures", "observed", "modelled", "target")])
    for name, *found in observed:
        keys = ("assets", "ready", "failures", "t0_hours", "restore_hours", "observed", "utilisation")
        same(found[:4] + found[5:], [types[name][key] for key in keys])
    for name, _assets, *found in modelled:
        keys = ("modelled", "no_spares", "unlimited_spares", "operational", "not_ready")
        same(found, [groups[name.removesuffix(" *")][key] for key in keys])

    assert expected["kits"]
    for told, tested, line in zip(*justification, expected["kits"], strict=True):
        assert told[1] == tested[1] == line["part"]
        assert told[3].startswith(INSTRUCTIONS[line["instruction"]].format(line["quantity"]))
        advice = [line[key] if line["advised"] else None for key in ("sufficiency_of_norm", "recommended")]
        same(told[4:], [line["on_hand"], line["norm"], *advice])
        same(tested[2:5], [line[key] for key in ("demand", "tested_sets", "sufficiency")])
        assert VERDICTS[line["verdict"]] in tested[5]
        assert ("provisional" in tested[5]) == bool(line["provisional"])


@pytest.mark.parametrize(("load", "verdict"), [("normal", "“keep”)"), ("emergency", "“increase”)")])
def test_the_papers_example_is_worked_through(example, report, get, load, verdict):
    example("paper")
    flags = ["--emergency"] if load == "emergency" else []
    [line] = report("ODZ", "--from", "2021-01-01", "--to", "2023-12-31", *flags)["kits"]
    query = {
        "from": "2021-01-01",
        "to": "2023-12-31",
        "load": load,
        "history": "period",
        "line": KitLine.objects.get().pk,
    }
    unit = Unit.objects.get(code="ODZ")
    page = get("kit_justification", unit, **query).text
    for text in (page, word_text(get("kit_justification", unit, **query, format="docx"))):
        assert f"λ = {line['demand']} / 26,280 · {line['load_factor']:g} = {line['rate']:.4e}".split("e-")[0] in text
        assert f"{line['lower']:.4e}"[:6] + "×10" in text
        assert f"{line['upper']:.4e}"[:6] + "×10" in text
        assert f"P(N ≤ {line['norm']}) = {line['sufficiency']:.4f}" in text
        assert f"→  {line['recommended']}" in text
        assert verdict in text
        assert text.index(INSTRUCTIONS[line["instruction"]].format(line["quantity"])) < text.index(verdict)


@pytest.fixture
def three_lines(station):
    truck = make.asset(station)
    for name, norm in (("Short", 1), ("Right", 12), ("Surplus", 60)):
        make.line(station, name, norm, period_days=365)
    for year in (2021, 2022, 2023):
        for month in range(1, 6):
            make.record(truck, f"{year}-{month:02}-01", f"{year}-{month:02}-02", {"Short": 1, "Right": 1, "Surplus": 1})
    return station


def test_only_lines_that_need_correction_are_listed_unless_all_are_asked_for(three_lines, get, monkeypatch):
    def parts(**query):
        return {
            row[1]
            for row in sheets(get("kit_justification", three_lines, format="xlsx", history="period", **query))[1][1:]
        }

    assert parts(to="2023-12-31") == {"Short", "Surplus"}
    assert parts(to="2023-12-31", show="all") == {"Short", "Right", "Surplus"}
    elsewhere = make.line(make.unit("OTHER", three_lines.parent))
    assert get("kit_justification", three_lines, line=elsewhere.pk).status_code == 404
    monkeypatch.setattr(kits, "MAX_LINES", 2)
    assert "It would have 3 lines" in get("kit_justification", three_lines, show="all").text


def test_a_paper_says_which_days_stock_it_rests_on(three_lines, get):
    for name in ("readiness_report", "kit_justification"):
        said = "Norms and stock on hand are as of 31\u00a0Dec\u00a02023."
        assert said in get(name, three_lines, on="2023-12-31").text
        assert said not in get(name, three_lines, to="2023-12-31").text


def test_the_daily_state_names_who_was_out_on_the_day_and_why(station, get):
    truck = make.asset(station, number="T-1", plate="AA 0001")
    make.move(make.asset(station), "2023-01-01", state="reserve")
    make.record(truck, "2023-06-01T10:00", "2023-07-01", arrived="2023-06-20", of="Pump", description="Leak")
    _paper, units, _types, stopped = sheets(get("daily_state", station, on="2023-06-15", format="xlsx"))
    assert units[1] == ["ST", 2, 1, 1, 1, 1, 0, 0]
    assert stopped[1][3:] == ["T-1\nAA 0001", "Awaiting parts", make.day("2023-06-01"), 14, "Pump: Leak"]


def test_a_log_that_hides_repairs_gives_no_count_of_the_ready(station, get):
    make.record(make.asset(station), "2023-03-01")
    response = get("daily_state", station, to="2023-06-15", format="xlsx")
    assert sheets(response)[1][1] == ["ST", 1, "unknown", "—", "—", "—", 0, 0]
    assert "no asset out of action" not in str(sheets(response))


def test_queries_do_not_grow_with_the_units(station, get):
    def add(code):
        unit = make.unit(code, station.parent)
        make.line(unit)
        truck = make.asset(unit)
        make.record(truck, "2023-03-01", "2023-03-02", {"Seal": 5}, of="Pump")
        make.record(truck, "2023-05-01", of="Pump", is_open=True)

    def counts():
        for name in (*NAMES, "documents", "fleet_state"):
            with CaptureQueriesContext(connection) as queries:
                assert get(name, station.parent, to="2023-12-31").status_code == 200
            yield len(queries)

    add("first")
    list(counts())
    # Both counts are taken right after a write, when kept results are worked out again.
    add("second")
    few = list(counts())
    for number in range(6):
        add(f"more-{number}")
    assert list(counts()) == few
