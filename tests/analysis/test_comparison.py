import html
import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.units.models import Emergency, Role
from tests import make
from tests.api.caller import Caller, blamed
from tests.conftest import person

YEAR = {"from": "2023-01-01", "to": "2023-12-31"}


@pytest.fixture
def region(db):
    return make.unit("REG", log_start="2020-01-01")


def fleet(unit, kind, size, failures, category="Pumps", among=None, days=360):
    """The failures are spread evenly over `days`, and over the first `among` assets."""
    made = make.equipment_type(kind, category=category)
    assets = [make.asset(unit, kind) for _ in range(size)]
    for index in range(failures):
        day = date(2023, 1, 2) + timedelta(days=index * days // failures)
        make.record(assets[index % (among or size)], f"{day} 08:00", f"{day} 12:00")
    made.made = assets
    return made


@pytest.fixture
def read(client, owner):
    client.force_login(owner)

    def page(name, unit, **query):
        response = client.get(reverse(name, args=[unit.pk]), YEAR | query)
        assert response.status_code == 200
        response.words = " ".join(html.unescape(re.sub(r"<[^>]+>", "", response.text)).split())
        assert not re.search(r"\b(None|nan|inf)\b(?! of these)", response.words)
        return response

    return page


def test_the_papers_example_comes_out_of_stored_data(region, read, owner):
    first, second = fleet(region, "A", 120, 30), fleet(region, "B", 100, 15)
    page = read("compare_types", region, type=second.pk, other_type=first.pk)
    for expected in (
        "No difference is shown between “B” and “A”",
        "A: N1 = 1,051,200 / 8,760 = 120.0",
        "15 · 120.0 / 100.0 = 18;",
        "|m1 − m2| = 12 > √(2n) = 9.798",
        "P0: 0.22668",
        "approximate formula: 0.22313",
        "p: 0.13355",
        "criterionFails less often: “B”",
        "The two methods disagree",
        "1.7 times as often as “B”. The true ratio may be from 0.87 to 3.3,",
    ):
        assert expected in page.words
    assert "does not apply" not in page.words
    assert "logged nothing" not in page.words
    query = f"type={first.pk}&other_type={second.pk}&from=2023-01-01&to=2023-12-31"
    (pair,) = Caller(owner).get(f"units/{region.pk}/comparison/types?{query}").json()["pairs"]
    assert (pair["differ"], pair["better"], pair["p_value"]) == (True, None, pytest.approx(0.13355, abs=5e-6))


def test_a_clear_difference_is_named_and_unequal_fleets_are_warned_of(region, read):
    good, bad = fleet(region, "Good", 9, 9), fleet(region, "<i>Bad</i>", 3, 21)
    page = read("compare_types", region, type=good.pk, other_type=bad.pk)
    assert "“Good” fails less often than “<i>Bad</i>”" in page.words
    assert "<i>Bad" not in page.text
    assert "failed 7.0 times as often" in page.words
    assert "at least twice the size" in page.words
    assert "under ten assets" in page.words


def test_one_bad_asset_does_not_condemn_its_type(region, read):
    good, bad = fleet(region, "A", 5, 5), fleet(region, "B", 5, 22, among=1)
    page = read("compare_types", region, type=good.pk, other_type=bad.pk)
    assert page.context["pair"].significant
    assert "single assets vary so much" in page.context["answer"]
    assert not any(read("compare_category", region).context["ranking"].beats.values())


def test_a_type_without_records_never_wins(region, read):
    silent, other = fleet(region, "A", 4, 0), fleet(region, "B", 4, 12)
    assert "No conclusion yet" in read("compare_types", region, type=silent.pk, other_type=other.pk).words
    ranking = read("compare_category", region).context["ranking"]
    assert ([side.type for side in ranking.sides], ranking.shown) == ([other, silent], [])
    make.record(silent.made[0], "2023-05-01", kind="maintenance")
    assert "“A” fails less often" in read("compare_types", region, type=silent.pk, other_type=other.pk).words


def test_no_failures_at_all_are_said_in_words(region, read):
    first, second = fleet(region, "A", 1, 0), fleet(region, "B", 1, 0)
    assert "nothing to compare" in read("compare_types", region, type=first.pk, other_type=second.pk).words
    assert "nothing to rank" in read("compare_category", region).words


def test_a_ranking_corrects_for_the_number_of_pairs(region, read, owner):
    a, b, c = fleet(region, "A", 3, 5), fleet(region, "B", 3, 15), fleet(region, "C", 3, 21, category="pumps")
    fleet(region, "D", 3, 6)
    fleet(region, "Radio", 1, 1, category="Radios")
    assert "“A” fails less often" in read("compare_types", region, type=a.pk, other_type=b.pk).words
    ranking = read("compare_category", region).context["ranking"]
    assert [side.type.name for side in ranking.sides] == ["A", "D", "B", "C"]
    assert [side.type for side in ranking.beats[ranking.sides[0]]] == [c]
    assert ranking.pairs[0].p_value == pytest.approx(6 * ranking.pairs[0].result.p_value)
    assert "different categories" in read("compare_category", region, category="*").words
    answer = Caller(owner).get(f"units/{region.pk}/comparison?from=2023-01-01&to=2023-12-31&category=PUMPS").json()
    assert [(pair["sides"], pair["better"]) for pair in answer["pairs"][:3]] == [
        ([0, 3], 0),
        ([1, 3], 1),
        ([0, 2], None),
    ]


def test_a_unit_that_contains_the_other_is_counted_without_it(region, read):
    one, two = make.unit("ONE", region), make.unit("TWO", region)
    kind = fleet(one, "A", 3, 18)
    fleet(two, "A", 4, 4)

    def sides(unit, other):
        page = read("compare_units", unit, type=kind.pk, other_unit=other.pk)
        return [(side.count, side.failures) for side in page.context["pair"].sides], page.context["answer"]

    assert sides(one, two)[0] == sides(one, region)[0] == [(3, 18), (4, 4)]
    found, answer = sides(region, one)
    assert found == [(4, 4), (3, 18)]
    assert "“REG without ONE” fails less often than “ONE”" in answer


def test_a_transfer_splits_an_assets_time_and_an_emergency_counts_more(region, read):
    one, two = make.unit("ONE", region), make.unit("TWO", region)
    kind = fleet(one, "A", 1, 0)
    make.move(kind.made[0], "2023-11-01", two)
    make.record(kind.made[0], "2023-12-01")
    Emergency.objects.create(unit=two, name="Flood", first_day=date(2023, 1, 1), load_factor=2)
    first, second = read("compare_units", one, type=kind.pk, other_unit=two.pk).context["pair"].sides
    assert (first.failures, second.failures) == (0, 1)
    assert (first.count, second.count) == pytest.approx((304 / 365, 2 * 61 / 365))


def test_a_log_that_went_silent_and_unequal_usage_are_warned_of(region, read):
    one, two = make.unit("ONE", region), make.unit("TWO", region)
    for unit, days, hours in ((one, 30, 100), (two, 360, 400)):
        kind = fleet(unit, "A", 1, 4, days=days)
        make.reading(kind.made[0], "2023-01-01", engine_hours=0)
        make.reading(kind.made[0], "2023-07-02 13:00", engine_hours=hours / 2)
    words = read("compare_units", one, type=kind.pk, other_unit=two.pk).words
    assert "logged nothing: ONE. If" in words
    assert "Engine hours a year for one asset: 400 for “TWO”, 100 for “ONE”" in words


def test_a_long_repair_is_warned_of(region, read):
    first, second = fleet(region, "A", 1, 0), fleet(region, "B", 1, 3)
    make.record(first.made[0], "2023-02-01", "2023-09-01")
    words = read("compare_types", region, type=first.pk, other_type=second.pk).words
    assert "tenth of the time or more: A. An" in words


def test_choices_that_cannot_be_compared_say_why(region, read, owner):
    one, empty = make.unit("ONE", region), make.unit("EMPTY", region)
    kind = fleet(one, "A", 1, 1)
    assert "two different types" in read("compare_types", one, type=kind.pk, other_type=kind.pk).words
    assert "no observed time here" in read("compare_types", one, type="x").words
    assert "No type of this category" in read("compare_category", one, category="Boats").words
    assert "at least two types" in read("compare_category", one).words
    assert "EMPTY has no observed time" in read("compare_units", one, type=kind.pk, other_unit=empty.pk).words
    assert "in REG belongs to ONE" in read("compare_units", one, type=kind.pk, other_unit=region.pk).words
    assert "No asset has observed time" in read("compare_category", empty).words
    assert blamed(Caller(owner).get(f"units/{one.pk}/comparison/types?type={kind.pk}")) == ["other_type"]


def test_a_unit_that_the_person_cannot_see_is_refused(region, read, client):
    one, hidden = make.unit("ONE", region), make.unit("HIDDEN", region)
    kind = fleet(one, "A", 1, 1)
    fleet(hidden, "A", 1, 1)
    viewer = person("viewer", one, Role.VIEWER)
    client.force_login(viewer)
    for other in (hidden, region):
        page = read("compare_units", one, type=kind.pk, other_unit=other.pk)
        assert "units that you can see" in page.words
        assert "HIDDEN" not in page.text
        refusal = Caller(viewer).get(f"units/{one.pk}/comparison/units?type={kind.pk}&other_unit={other.pk}")
        assert blamed(refusal) == ["other_unit"]


def test_the_number_of_queries_does_not_grow(region, read):
    def queries():
        with CaptureQueriesContext(connection) as made:
            read("compare_category", region)
        return len(made)

    fleet(region, "A", 1, 2), fleet(make.unit("B", region), "B", 1, 2)
    few = queries()
    for name in "CDE":
        fleet(make.unit(name, region), name, 2, 3)
    assert queries() <= few


@pytest.mark.parametrize("route", ["types?type=1&other_type=2", "units?type=1&other_unit=2"])
def test_the_api_is_closed_to_strangers_and_outsiders(cast, client, route):
    path = f"/api/v1/units/{cast.station.pk}/comparison/{route}"
    assert client.get(path).status_code == 401
    assert Caller(cast.outsider).get(path).status_code == 404
