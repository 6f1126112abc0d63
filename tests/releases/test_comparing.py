"""The guard of the interface refuses each kind of break, and lets each kind of addition through."""

from argparse import ArgumentParser
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import pytest
from django.urls import include, path

from tests.releases.interface import answers, columns, commands, openapi, routes, signatures, snapshot, variables
from tests.releases.interface.comparing import breaks

GONE = object()


def check(old, new, expected):
    """`expected` is part of what must be said, or None for an addition."""
    assert old != new
    found = breaks({"section": old}, {"section": new})
    assert any(expected in said for said in found) if expected else found == [], found


def test_taking_any_one_place_out_of_a_snapshot_is_named():
    for section, places in snapshot.read(Path(__file__).parent / "0.1.0").items():
        for place in list(places)[:: len(places) // 5]:
            rest = {name: facts for name, facts in places.items() if name != place}
            assert breaks({section: places}, {section: rest}) == [f"{section}: {place} is gone"]


@pytest.fixture(scope="module")
def document():
    return openapi.current()


LIMIT = "paths|/api/v1/units|get|parameters|1"
IN, OUT = "components|schemas|RecordIn", "components|schemas|RecordOut"
NEW = {"in": "query", "name": "colour", "schema": {"type": "string"}}


@pytest.mark.parametrize(
    ("where", "change", "expected"),
    [
        ("paths|/api/v1/units", GONE, "GET /api/v1/units is gone"),
        ("paths|/api/v1/records|post", GONE, "POST /api/v1/records is gone"),
        ("paths|/api/v1/records|post|responses|201", GONE, "201 is gone"),
        ("paths|/api/v1/records|post|operationId", "other", "id was"),
        (LIMIT, GONE, "query limit is gone"),
        (f"{LIMIT}|required", True, "required was"),
        (f"{LIMIT}|schema|default", 50, "default was 100"),
        (f"{LIMIT}|schema|maximum", 999, "maximum was 1000"),
        (f"{LIMIT}|schema|minimum", 2, "minimum was 1"),
        (f"{LIMIT}|schema|maximum", 1001, None),
        (f"{LIMIT}|schema|maximum", GONE, None),
        (f"{LIMIT}|schema|type", "number", None),
        ("paths|/api/v1/units|get|parameters", lambda old: [*old, NEW | {"required": True}], "new and required"),
        ("paths|/api/v1/units|get|parameters", lambda old: [NEW, *old], None),
        ("paths", lambda old: old | {"/api/v1/more": old["/api/v1/records"]}, None),
        (f"{IN}|properties|number", GONE, "number is gone"),
        (f"{IN}|properties|number|maxLength", 1, "maxLength was"),
        (f"{IN}|properties|number|pattern", "^a", "pattern was"),
        (f"{IN}|properties|number|enum", ["a"], "choices was"),
        (f"{IN}|properties|is_open", {"type": "boolean"}, "accepts was"),
        (f"{IN}|properties|colour", {"type": "string"}, None),
        (f"{IN}|required", lambda old: [*old, "number"], "required was"),
        (f"{IN}|required", [], None),
        (IN, lambda old: old | {"properties": old["properties"] | {"x": {}}, "required": ["x"]}, "x is new and"),
        (
            OUT,
            lambda old: old | {"properties": old["properties"] | {"x": {}}, "required": [*old["required"], "x"]},
            None,
        ),
        (f"{OUT}|properties|description", GONE, "RecordOut > description is gone"),
        (f"{OUT}|properties|id", {"anyOf": [{"type": "integer"}, {"type": "null"}]}, "gives was"),
        (f"{OUT}|properties|id", {}, "gives was"),
        (f"{OUT}|properties|odometer_km", {"type": "number"}, None),
        (f"{OUT}|required", [], "always was"),
        ("components|schemas|Kind|enum", ["failure"], "no longer has"),
        ("components|schemas|Kind|enum", lambda old: ["new", *old], None),
    ],
)
def test_the_schema(document, where, change, expected):
    holder = altered = deepcopy(document)
    *steps, last = (int(step) if step == "1" else step for step in where.split("|"))
    for step in steps:
        holder = holder[step]
    if change is GONE:
        del holder[last]
    else:
        holder[last] = change(holder[last]) if callable(change) else change
    check(openapi.describe(document), openapi.describe(altered), expected)


FLAGS = {"unit": {}, "file": {}, "--json": {"action": "store_true"}, "--kind": {"choices": ["a", "b"], "default": "a"}}


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({name: each for name, each in FLAGS.items() if name != "--json"}, "--json is gone"),
        ({"file": {}} | FLAGS, "position was"),
        (FLAGS | {"--json": {}}, "minItems was"),
        (FLAGS | {"--kind": {"choices": ["a"], "default": "a"}}, 'no longer has ["b"]'),
        (FLAGS | {"--kind": {"choices": ["a", "b"], "default": "b"}}, "default was"),
        (FLAGS | {"unit": {"type": int}}, "accepts was"),
        (FLAGS | {"--new": {"required": True}}, "new and required"),
        (FLAGS | {"new": {}}, "new and required"),
        (FLAGS | {"--kind": {"choices": ["c", "b", "a"], "default": "a"}}, None),
        (FLAGS | {"--new": {}, "new": {"nargs": "?"}}, None),
        (FLAGS | {"file": {"nargs": "*"}}, None),
    ],
)
def test_commands(flags, expected):
    def described(arguments):
        parser = ArgumentParser()
        for name, options in arguments.items():
            parser.add_argument(name, **options)
        return commands.of_parser("report", parser)

    check(described(FLAGS), described(flags), expected)


def test_routes():
    def described(*patterns):
        return routes.describe([path("units/", include([path(each, print) for each in patterns]))])

    check(described("<int:a>/", "new/"), described("new/"), "/units/<int>/ is gone")
    check(described("<int:a>/"), described("<int:renamed>/", "new/"), None)


FUNCTION = "def it(a, b=1, *, c=2): ..."
RESULT = "@dataclass\nclass it:\n a: int\n b: int = 0\n @property\n def c(self): ...\n def d(self, e=1): ..."
PLAIN = "class it:\n def __init__(self): self.a = self.b = 1"
ENUM = "class it(StrEnum): A = 'a'; B = 'b'"


@pytest.mark.parametrize(
    ("source", "old", "new", "expected"),
    [
        (FUNCTION, "a, b=1", "b, a=1", "position was"),
        (FUNCTION, "b=1", "x=0, b=1", "position was"),
        (FUNCTION, "b=1", "b=2", "default was"),
        (FUNCTION, "b=1", "b", "required was"),
        (FUNCTION, "b=1", "x=1", "b is gone"),
        (FUNCTION, "b=1, *", "*, b=1", "position was"),
        (FUNCTION, "a, ", "a, /, ", "by_name was"),
        (FUNCTION, "c=2", "c=2, x", "x is new and required"),
        (FUNCTION, "*, c=2", "x=0, *, y=0, c=2", None),
        (FUNCTION, "a, b=1, *", "a: int = 0, b=1", None),
        (RESULT, " b: int = 0\n", "", ".b is gone"),
        (RESULT, "def c", "def x", ".c is gone"),
        (RESULT, " @property\n", "", ".c: is was"),
        (RESULT, "e=1", "e=2", "default was"),
        (RESULT, "= 0", "= 0\n x: int = 0", None),
        (PLAIN, " self.b =", "", ".b is gone"),
        (ENUM, "; B = 'b'", "", ".B is gone"),
        (ENUM, "'b'", "'x'", "value was"),
        (ENUM, "A =", "X = 'x'; A =", None),
        ("class it(ValueError): ...", "ValueError", "Exception", "ValueError is gone"),
    ],
)
def test_python(source, old, new, expected):
    def described(text):
        exec(f"from dataclasses import dataclass\nfrom enum import StrEnum\n{text}", found := {"__name__": "__main__"})
        return signatures.of_object("it", found["it"])

    check(described(source), described(source.replace(old, new)), expected)


def test_a_name_may_lead_to_a_class_that_is_now_called_otherwise(monkeypatch):
    from apps.methods import weibull

    before = signatures.describe(names := ["apps.methods.weibull.Fit"])
    renamed = type("Renamed", (weibull.Fit,), {"__module__": "elsewhere"})
    monkeypatch.delattr(weibull, "Fit")
    check(before, signatures.describe(names), "Fit is gone")
    monkeypatch.setitem(vars(weibull), "__getattr__", lambda name: renamed if name == "Fit" else getattr(object, name))
    assert signatures.describe(names) == before


SETTINGS = 'whole_number("HOTOVNIST_A", 2 * 5, 1, 99); choice("HOTOVNIST_B", "x", "y"); environ.get("DATABASE_URL")'


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("_A", "_C", "HOTOVNIST_A is gone"),
        ('environ.get("DATABASE_URL")', 'environ["DATABASE_URL"] = ""', "DATABASE_URL is gone"),
        ("2 * 5", "11", "default was 10"),
        ("99", "98", "maximum was"),
        (', "y"', "", 'no longer has ["y"]'),
        ('"y")', '"y", "z"); flag("HOTOVNIST_C")', None),
    ],
)
def test_settings(old, new, expected):
    check(variables.read_by(SETTINGS, {}), variables.read_by(SETTINGS.replace(old, new), {}), expected)


@pytest.mark.parametrize(
    ("header", "expected"), [("a", "b is gone"), ("b,a", "position was"), ("a,x,b", "position was"), ("a,b,x", None)]
)
def test_export_headers(header, expected):
    check(columns.exported(lambda *_: "a,b"), columns.exported(lambda *_: header), expected)


def test_an_import_column_may_not_become_required(monkeypatch):
    before, units = columns.imported(), columns.KINDS["units"]
    monkeypatch.setitem(columns.KINDS, "units", replace(units, required=(*units.required, "parent")))
    check(before, columns.imported(), "parent: required was")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([{"a": {}}], "low is gone"),
        ([{"a": {"low": "1"}}], "gives was"),
        ([{"a": None}, {"a": {"low": 0.5, "x": 1}}], None),
    ],
)
def test_the_keys_of_answers(rows, expected):
    check(answers.keys("it", [{"a": {"low": 1}}]), answers.keys("it", rows), expected)


def test_a_correction_restates_only_the_places_that_it_names():
    released = {"section": {"a": {}, "a > x": {}, "ab": {"default": 1}, "c": {"default": 1}}}
    correction = {"why": "A reason.", "section": "section", "places": {"a": None, "c": {"default": 2}}}
    assert snapshot.corrected(released, [correction]) == {"section": {"ab": {"default": 1}, "c": {"default": 2}}}
    with pytest.raises(ValueError, match="why"):
        snapshot.corrected(released, [correction | {"why": ""}])
    with pytest.raises(ValueError, match="changes nothing"):
        snapshot.corrected(released, [correction | {"places": {"misspelt": None}}])
