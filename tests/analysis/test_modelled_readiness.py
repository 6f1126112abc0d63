import pytest

from apps.analysis.engine.readiness.borrowing import Source
from apps.analysis.sentences import readiness as sentences
from tests import make
from tests.analysis.conftest import analyse


def test_an_asset_with_its_own_kit_waits_less_than_its_neighbour(station):
    kitted, plain = make.asset(station), make.asset(station)
    make.record(plain, "2023-02-01", "2023-02-03", {"Seal": 1}, arrived="2023-02-02")
    make.line(station, norm=50, store="object", asset=kitted)
    whole, t0 = analyse(station).readiness.whole, 2 * 8760 - 48
    assert whole.modelled == pytest.approx((t0 / (t0 + 24) + t0 / (t0 + 24 + 72)) / 2)
    assert whole.not_ready == pytest.approx(2 * (1 - whole.modelled))


def test_a_type_without_history_borrows_from_the_nearest_parent_that_has_it(station):
    region = station.parent
    quiet = make.unit("QUIET", make.unit("DETACHMENT", region))
    make.asset(quiet)
    make.record(make.asset(station), "2023-02-01", "2023-02-02")
    own_view, from_above = analyse(quiet).readiness.whole, analyse(region).readiness.of_unit(quiet.pk)
    assert own_view.modelled == from_above.modelled == pytest.approx(1 - 24 / (2 * 8760))
    assert own_view.borrowed == {Source.PARENT: 1}
    assert "borrowed from a parent unit" in " ".join(sentences.caveats(own_view))


def test_only_the_missing_repair_time_is_borrowed(station):
    make.equipment_type(reference_t0_hours=100, reference_repair_hours=10)
    make.record(make.asset(station), "2023-02-01")
    whole = analyse(station).readiness.whole
    assert (whole.modelled, whole.borrowed) == (pytest.approx(8760 / 8770), {Source.CATALOGUE: 1})


def test_a_type_with_nothing_to_borrow_is_left_out_and_named(station):
    make.asset(station, "Console")
    make.record(make.asset(station), "2023-02-01", "2023-02-02")
    whole = analyse(station).readiness.whole
    assert whole.modelled == pytest.approx(1 - 24 / 8760)
    assert [kind.name for kind in whole.left_out] == ["Console"]


def test_a_wait_runs_through_every_empty_warehouse_and_stops_at_a_stocked_one(station):
    region = station.parent
    make.record(make.asset(station), "2023-02-01", "2023-02-03", {"Seal": 1}, arrived="2023-02-02")
    make.line(station, norm=0, delivery_hours=10)
    own = make.line(station, norm=0, store="warehouse", delivery_hours=100)
    make.line(region, norm=0, store="warehouse", delivery_hours=1000)
    t0 = 8760 - 48
    for unit in (station, region):
        assert analyse(unit).readiness.whole.modelled == pytest.approx(t0 / (t0 + 24 + 1110))
    own.norm = 60
    own.save()
    whole = analyse(station).readiness.whole
    assert (whole.modelled, whole.no_spares) == pytest.approx((t0 / (t0 + 24 + 10), t0 / (t0 + 24 + 1110)))


def test_repairs_too_short_to_hold_a_delivery_get_the_modelled_wait(station):
    make.record(make.asset(station), "2023-02-01", "2023-02-01 04:00", {"Seal": 1})
    whole = analyse(station).readiness.whole
    assert (whole.without_arrivals, whole.holding_wait) == (1, 0)
    assert whole.modelled == pytest.approx(8756 / (8756 + 4 + 72))
