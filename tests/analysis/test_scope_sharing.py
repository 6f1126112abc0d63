"""What scopes hand to each other within a request, and what a write takes away."""

from apps.analysis.engine import Scope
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
