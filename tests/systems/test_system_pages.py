"""Describing a system, and what its page then says."""

import math
import re

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.equipment import catalogue_removal
from apps.systems.models import Subsystem, System
from apps.units import changes, structure
from apps.units.models import Change, Emergency
from tests import make
from tests.api.caller import Caller

YEAR = {"from": "2023-01-01", "to": "2023-12-31"}
BACKUP = {"switch_reliability": 0.99, "backup_reliability": 0.95}


def stored(unit, *subsystems, required=0.98, hours=720, name="Warning"):
    system = changes.save(System(unit=unit, name=name, required=required, hours=hours), None)
    for number, fields in enumerate(subsystems, 1):
        changes.save(Subsystem(system=system, name=f"Part {number}", **fields), None)
    return system


def sensor(unit, failures=0, **fields):
    asset = make.asset(unit, "Sensor", **fields)
    for month in range(1, failures + 1):
        make.record(asset, f"2023-{month:02}-10")
    return asset


def opened(client, system, **query):
    return client.get(system.get_absolute_url(), YEAR | query)


def proposed(page):
    return dict(re.findall(r'name="((?:backups|version)_\d+)" value="(\d+)"', page.text))


def findings(client, unit, **query):
    found = client.get(unit.get_absolute_url(), YEAR | query).context["findings"]
    return [finding for topic, finding in found if topic.key == "system"]


def test_the_papers_example_through_the_pages(client, station):
    url = client.post(reverse("system_new", args=[station.pk]), {"name": "Site", "required": "0,98", "hours": 720}).url
    system = System.objects.get()
    assert "no subsystems yet" in client.get(url).text
    for name, main in (("Sensors", 0.9), ("Sirens", 0.8)):
        typed = {"name": name, "main_reliability": main, "backups": 0, **BACKUP}
        assert client.post(reverse("subsystem_new", args=[system.pk]), typed).url == url
    page = client.get(url)
    assert page.context["answer"] == (
        "“Site” lasts 720 h with a chance of 0.7200, below the required 0.98. The weakest link is “Sirens”."
    )
    assert "give a cost for: Sensors, Sirens" in page.text
    assert [finding.url for finding in findings(client, station)] == [f"{url}?from=2023-01-01&to=2023-12-31"]
    for _twice in range(2):
        after = client.post(reverse("system_install", args=[system.pk]), proposed(page), follow=True)
    assert [each.backups for each in system.subsystems.all()] == [1, 1]
    assert "0.982221" in after.text
    assert "0.017779" in after.text
    assert "Sirens · Backups installed" in after.text
    assert after.context["status"] == ("good", "Reliable enough")


def test_a_logged_failure_brings_the_system_under_needs_attention(client, station):
    asset = sensor(station, failures=1)
    system = stored(station, {"main_type": asset.type}, required=0.9)
    assert opened(client, system).context["assessment"].reliability == pytest.approx(math.exp(-720 / 8760))
    assert findings(client, station) == []
    make.record(asset, "2023-06-01")
    make.record(asset, "2023-07-01", kind="defect")
    [finding] = findings(client, station)
    page = client.get(finding.url)
    assert page.context["assessment"].reliability == pytest.approx(math.exp(-720 * 2 / 8760))
    # The 80% limits of a Poisson mean after two events.
    assert page.context["assessment"].range == pytest.approx([math.exp(-720 * n / 8760) for n in (5.32232, 0.531812)])
    assert page.context["status"] == ("warn", "Probably less reliable than required")
    assert f"type={asset.type_id}&amp;kind=failure" in page.text
    assert findings(client, station, type=make.asset(station).type_id) == []


def test_switch_and_backup_work_for_their_own_times_and_under_the_load(client, station):
    kind = sensor(station, failures=6).type
    parts = {"main_type": kind, "switch_type": kind, "switch_hours": 1, "backup_type": kind, "backup_hours": 24}
    system = stored(station, parts | {"backups": 1})
    for load, factor in (("normal", 1), ("emergency", 1.4)):
        s, r, d = (math.exp(-factor * hours * 6 / 8760) for hours in (720, 1, 24))
        assert opened(client, system, load=load).context["assessment"].reliability == pytest.approx(s + (1 - s) * r * d)


def test_the_region_sees_a_station_on_its_own_history_and_emergency(client, cast, station, owner):
    system = stored(station, {"main_type": sensor(station, failures=1).type})
    sensor(cast.neighbour, failures=9)
    changes.save(Emergency(unit=station, name="Flood", first_day=make.day("2023-12-31"), load_factor=3), None)
    expected = math.exp(-3 * 720 / (8760 + 2 * 24))
    assert opened(client, system).context["assessment"].reliability == pytest.approx(expected)
    client.force_login(owner)
    [finding] = findings(client, cast.region)
    assert f"chance of {expected:.3f}," in finding.sentence
    assert client.get(finding.url).context["assessment"].reliability == pytest.approx(expected)


def test_no_failures_is_not_certainty(client, station):
    page = opened(client, stored(station, {"main_type": sensor(station).type}))
    assert page.context["assessment"].reliability == pytest.approx(math.exp(-720 * 0.5 / 8760))
    assert "half a failure is assumed" in page.text


@pytest.mark.parametrize(("other", "said"), [(0.99, "too little history to say"), (0.9, "at most 0.9000, below")])
def test_too_little_history_gives_no_figure(client, station, other, said):
    kind = sensor(station, since="2023-12-25").type
    page = opened(client, stored(station, {"main_type": kind}, {"main_reliability": other}))
    assert page.context["assessment"].reliability is None
    assert said in page.context["answer"]
    assert "Sensor has too little history" in page.text


def test_rounding_does_not_hide_a_shortfall(client, station):
    assert "0.97999, below" in opened(client, stored(station, {"main_reliability": 0.97999})).context["answer"]


def test_the_cheapest_may_be_more_backups_than_the_fewest(client, station):
    dear, cheap = {"main_reliability": 0.9, "cost": 900, **BACKUP}, {"main_reliability": 0.95, "cost": 10, **BACKUP}
    found = opened(client, stored(station, dear, cheap, cheap, required=0.89)).context["proposals"].found
    assert [([line.backups for line in each.lines], each.cost) for each in found] == [([1, 0, 0], 900), ([0, 1, 1], 20)]


def test_it_says_when_backups_cannot_help(client, station):
    page = opened(client, stored(station, {"main_reliability": 0.9}, {"main_reliability": 0.8, **BACKUP}))
    assert "the reliability is at most 0.9000" in page.text
    assert "is not known: Part 1." in page.text


def test_an_outdated_proposal_changes_nothing(client, station):
    system = stored(station, {"main_reliability": 0.9, **BACKUP}, {"main_reliability": 0.8, **BACKUP})
    sent, last = proposed(opened(client, system)), system.subsystems.last()
    last.main_reliability = 0.5
    changes.save(last, None)
    for data in (sent, {}):
        assert "nothing was applied" in client.post(reverse("system_install", args=[system.pk]), data, follow=True).text
    assert [each.backups for each in system.subsystems.all()] == [0, 0]


def test_bad_input_is_named(client, cast, station):
    system, kind = stored(station, {"main_reliability": 0.9, "backup_hours": 48}), sensor(station).type_id
    for typed, field, said in [
        ({"main_reliability": ""}, "main_reliability", "Type the reliability"),
        ({"main_reliability": "90"}, "main_reliability", "less than or equal to 1"),
        ({"main_reliability": "x"}, "main_reliability", "not a number"),
        ({"main_type": kind}, "main_reliability", "not both"),
        ({"backups": 1, "backup_reliability": 0.9}, "switch_reliability", "both a switch"),
        ({"switch_reliability": 1, "backup_type": kind}, "backup_hours", "how many hours"),
        ({"backup_hours": 721}, "backup_hours", "longer than"),
        ({"main_type": make.asset(cast.neighbour, "Theirs").type_id}, "main_type", "valid choice"),
        ({"name": "part 1"}, "name", "already has"),
    ]:
        data = {"name": "New", "main_reliability": 0.9, "backups": 0} | typed
        [cause] = client.post(reverse("subsystem_new", args=[system.pk]), data).context["form"].errors[field]
        assert said in cause
    shorter = client.post(reverse("system_edit", args=[system.pk]), {"name": "Site", "required": 0.9, "hours": 24})
    assert "Part 1" in shorter.context["form"].errors["hours"][0]


@pytest.mark.parametrize("values", [{"main_reliability": None}, {"main_reliability": 2}, {"backups": 1}, {"cost": -1}])
def test_the_database_refuses_nonsense(station, values):
    stored(station, {"main_reliability": 0.9})
    with pytest.raises(IntegrityError), transaction.atomic():
        Subsystem.objects.update(**values)


def test_what_a_system_needs_stays_until_it_is_removed(client, cast, station, owner):
    kind, post = make.equipment_type("Siren"), make.unit("POST", station)
    system = stored(post, {"main_type": kind}, {"main_reliability": 0.9})
    assert "warning system" in catalogue_removal.obstacle(kind, owner)
    assert "cannot be deleted" in structure.obstacle_to_removal(post)
    client.post(reverse("subsystem_remove", args=[system.subsystems.last().pk]))
    assert client.post(reverse("system_remove", args=[system.pk])).url == reverse("systems", args=[post.pk])
    assert Change.objects.filter(unit=post, action="removed", user=cast.officer).count() == 3
    assert catalogue_removal.obstacle(kind, owner) == ""
    assert "Main circuit: reliability" in client.get(reverse("unit_changes", args=[post.pk])).text


@pytest.mark.parametrize("name", ["systems", "unit"])
def test_queries_do_not_grow_with_the_number_of_systems(client, station, name):
    def count_with(numbers):
        for number in numbers:
            post = make.unit(f"P{number}", station)
            stored(post, {"main_type": sensor(post, failures=2).type}, {"main_reliability": 0.9})
        with CaptureQueriesContext(connection) as queries:
            assert "Warning" in client.get(reverse(name, args=[station.pk]), YEAR).text
        return len(queries)

    assert count_with(range(1)) == count_with(range(1, 6))


def test_the_api_gives_the_same_figures(cast, station):
    stored(station, {"main_reliability": 0.9, "cost": 5, **BACKUP}, {"main_reliability": 0.8, "cost": 7, **BACKUP})
    stored(station, {"main_type": sensor(station, failures=2).type}, required=0.5, name="Logged")
    stored(cast.neighbour, {"main_reliability": 0.1})
    paper, logged = Caller(cast.viewer).get(f"units/{station.pk}/systems?to=2023-12-31").json()["systems"]
    assert (paper["verdict"], paper["risk"], paper["low"]) == ("below", pytest.approx(0.28), None)
    assert [(each["backups"], each["cost"]) for each in paper["proposals"]] == [([1, 1], 12)]
    [only] = logged["subsystems"]
    assert (only["main"]["failures"], only["main"]["observed_hours"], only["backup"]) == (2, 8760, None)


def test_a_main_circuit_that_fails_often_is_warned_of(client, station):
    page = opened(client, stored(station, {"main_reliability": 0.5, **BACKUP}, {"main_reliability": 0.9, **BACKUP}))
    assert [caveat.split(" may fail more than once")[0] for caveat in page.context["caveats"]] == ["“Part 1”"]


def test_a_rate_that_has_risen_is_warned_of(client, station):
    asset = sensor(station, failures=3)
    system = stored(station, {"main_type": asset.type})
    assert opened(client, system).context["caveats"] == []
    for day in range(1, 9):
        make.record(asset, f"2023-11-0{day}")
    assert "Sensor has failed more often since 1\xa0Sep\xa02023" in opened(client, system).text
