"""What scopes hand to each other within a request, and what a write takes away."""

from datetime import timedelta

import numpy as np
import pytest

from apps.analysis.engine import Scope
from apps.analysis.engine.facts import SlipKind, kept_log, log, regions
from apps.analysis.findings import set_aside
from apps.core import clock
from apps.equipment.models import Asset
from apps.stamps import store
from tests import make


def test_a_scope_for_kept_results_serves_again_until_its_region_is_written_to(station):
    neighbour = make.asset(make.unit("NEXT", station.parent), since="2023-01-01")
    make.record(make.asset(station, since="2023-01-01"), "2023-02-01", "2023-02-02")
    scope = Scope(station)
    [subtree] = scope.subtrees
    first = scope.afresh(subtree)
    assert first is scope
    assert scope.afresh(subtree) is first.afresh(subtree) is first
    assert len(first.stays) == 1

    make.record(neighbour, "2023-03-01", "2023-03-02")
    second = scope.afresh(subtree)
    assert second is not first
    assert len(second.stays) == 1
    make.asset(station, since="2023-01-01")
    assert len(scope.afresh(subtree).stays) == len(second.afresh(subtree).stays) == 2


def test_the_regions_scope_takes_what_the_station_has_read(station, django_assert_num_queries):
    make.record(make.asset(station, since="2023-01-01"), "2023-02-01", "2023-02-02")
    scope = Scope(station)
    assert scope.slips.all == []
    with django_assert_num_queries(1):
        region = scope.of_region
        assert (region.unit, region.edges, region.slips.all) == (station.parent, scope.edges, [])


@pytest.mark.each_database
def test_a_log_that_was_brought_up_to_date_equals_one_read_anew(station, monkeypatch):
    neighbour = make.unit("NEXT", station.parent)
    ours, theirs = make.asset(station, since="2023-01-01"), make.asset(neighbour, "Boat", since="2023-01-01")
    make.record(ours, "2023-02-01", "2023-02-02", {"Seal": 2})
    make.record(theirs, "2023-03-01", "2023-03-02", {"Oar": 1})

    def facts():
        scope = Scope(station)
        read = scope.log(clock.LONG_AGO, clock.FAR_AHEAD)
        return scope.stays, read.records["id"].tolist(), [each.tolist() for each in read.uses], scope.slips.all

    before = facts()
    for write in (
        lambda: make.record(ours, "2023-01-15", "2023-01-16", {"Seal": 154_000}),
        lambda: make.move(theirs, "2023-06-01", station),
        lambda: theirs.records.update(voided=True),
        lambda: theirs.placements.filter(unit=station).delete(),
    ):
        write()
        after = facts()
        with monkeypatch.context() as patch:
            patch.setattr(store, "get", lambda key: None)
            assert after == facts() != before
        before = after
    assert [each.kind for each in before[3] if each.set_aside] == [SlipKind.QUANTITY]


@pytest.mark.each_database
def test_todays_records_are_joined_to_the_earlier_ones_without_reading_those_again(station, monkeypatch):
    neighbour, midnight = make.unit("NEXT", station.parent), clock.day_start(clock.today())
    ours, theirs = make.asset(station, since="2023-01-01"), make.asset(neighbour, "Boat", since="2023-01-01")
    for asset in (theirs, ours):
        make.record(asset, "2023-02-01", "2023-02-02", {"Seal": 2})

    def check():
        kept = Scope(station.parent).log(clock.LONG_AGO, clock.FAR_AHEAD)
        whole = log.Log(*log.of_assets([ours.pk, theirs.pk]))
        np.testing.assert_equal((kept.records, kept.uses), (whole.records, whole.uses))
        return kept.records["id"].size

    assert check() == 2
    with monkeypatch.context() as patch:
        patch.setattr(kept_log, "_placed_in", None)
        for asset, count in ((theirs, 3), (ours, 4)):
            record = make.record(asset, str(clock.today()), str(clock.today()), {"Seal": count})
            assert check() == count
    make.record(ours, "2023-01-15", "2023-01-16", {"Seal": 1})
    for started in (midnight - timedelta(seconds=1), midnight):
        ours.records.filter(pk=record.pk).update(started=started)
        assert check() == 5
    theirs.records.update(voided=True)
    assert check() == 3
    monkeypatch.setattr(clock, "today", lambda: clock.day_of(midnight) + timedelta(days=1))
    assert check() == 3


def test_above_the_regions_types_and_slips_are_known_without_any_log(station, monkeypatch):
    monkeypatch.setattr(regions, "MAX_UNITS", 1)
    tanker, boat = make.asset(station, since="2023-01-01"), make.asset(station.parent, "Boat", since="2023-01-01")
    Asset.objects.filter(pk=boat.pk).update(from_assumed=True)
    make.record(tanker, "2023-02-01", "2023-02-02", {"Seal": 154_000})
    assert Scope(station.parent).slips.all

    monkeypatch.setattr(kept_log, "of_subtree", lambda *given: pytest.fail("A log was loaded."))
    country = Scope(station.parent)
    assert (country.types.keys(), country.assumed_types) == ({tanker.type_id, boat.type_id}, {boat.type_id})
    counted = [set_aside.to_count(country, set_aside.Selection(True, type=x.type_id)) for x in (tanker, boat)]
    assert list(map(len, counted)) == [1, 0]
