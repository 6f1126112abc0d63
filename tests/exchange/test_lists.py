"""Files of units, assets, readings and kits."""

from apps.equipment.models import Asset, Reading
from apps.failures.models import Record
from apps.spares.models import KitLine, Movement
from apps.units.models import Unit
from tests.exchange.conftest import places


def test_units_come_in_any_order_and_move(load, exported):
    load("code,name,parent\nC,Third,Second\nB,Second,A\nA,First,\n")
    assert exported("units", "code", "parent") == [("A", ""), ("B", "A"), ("C", "B")]
    assert load("code,name,parent\nC,Third,N\nN,New,A\n").updated == 1
    assert Unit.objects.get(code="C").parent.code == "N"


def test_a_circle_of_units_is_refused(load):
    assert places(load("code,name,parent\nA,First,B\nB,Second,A\n")) == [(3, "parent")]
    load("code,name,parent\nA,First,\nB,Second,A\n")
    assert places(load("code,name,parent\nA,First,B\n")) == [(2, "parent")]


def test_two_rows_for_one_unit_must_agree(load):
    assert places(load("code,name\nA,First\na,Other\n")) == [(3, "code")]
    assert load("code,name\nA,First\nA,First\n").added == 1


def test_skipping_a_unit_skips_those_under_it(load, exported):
    load("code,name,parent,log_start\nA,First,,never\nB,Second,A,\nC,Third,B,\nD,Fourth,,\n", skip_bad=True)
    assert exported("units", "code") == ["D"]


def test_options_stand_in_for_the_unit_and_type_of_assets(cast, load, exported):
    load("asset,plate\n1,AA 1\n", unit="перша частина", type="Car")
    assert exported("assets", "asset", "type", "unit") == [("1", "Car", "ST-1")]


def test_a_dated_transfer_takes_later_records_and_the_object_kit_along(cast, load, exported):
    load("asset,type,unit\n1,Car,ST-1\n")
    load("asset,started\n1,2023-01-05\n1,2023-06-05\n")
    load("unit,asset,part,norm\nST-1,1,Belt,2\n")
    assert load("asset,type,unit,since\n1,Car,ST-2,2023-03-01\n").updated == 1
    assert exported("records", "unit") == ["ST-1", "ST-2"]
    assert exported("kits", "unit", "store") == [("ST-2", "object")]


def test_another_unit_without_a_date_is_a_transfer_now(cast, load, exported):
    load("asset,type,unit\n1,Car,ST-1\n")
    load("asset,started\n1,2023-01-05\n")
    assert "from now on" in load("asset,type,unit\n1,Car,ST-2\n").notes[0]
    assert (exported("records", "unit"), Asset.objects.get().unit) == (["ST-1"], cast.neighbour)
    assert load("asset,type,unit\n1,Car,ST-2\n").unchanged == 1


def test_real_dates_and_type_replace_assumed_ones(cast, load):
    load("asset,started,component\n001,2023-01-05,Pump\n", create=True, unit="ST-1", type="Vehicle")
    load("asset,type,unit,in_service_from\n1,Tanker,ST-1,2001-02-03\n")
    asset, component = Asset.objects.get(), Record.objects.get().component
    assert (asset.number, asset.in_service_from.year, asset.from_assumed) == ("001", 2001, False)
    assert (component.name, component.type.name) == ("Pump", "Tanker")


def test_service_cannot_end_before_it_starts(cast, load):
    outcome = load("asset,type,unit,in_service_from,in_service_to\n1,Car,ST-1,2020-01-01,2019-01-01\n")
    assert places(outcome) == [(2, "in_service_to")]


def test_readings_merge_their_meters_and_point_out_a_fall(station, load):
    load("asset,date,odometer_km\n1052,2023-01-05,500\n")
    outcome = load("asset,date,odometer_km,engine_hours\n1052,2023-01-05,,7\n1052,2023-02-05,50,\n")
    assert outcome.notes == ["A meter’s value is out of line with the others. Check rows: 3."]
    first = Reading.objects.earliest("taken")
    assert (first.odometer_km, first.engine_hours, f"{first.taken:%H:%M:%S}") == (500, 7, "21:59:59")


def test_on_hand_is_a_stocktake_and_empty_is_never_counted(cast, load, exported):
    for counted in (5, 5, 2, ""):
        load(f"unit,part,norm,on_hand\nST-1,Belt,4,{counted}\nST-1,Seal,1,\n")
    assert exported("kits", "on_hand") == ["2", ""]
    assert [movement.change for movement in Movement.objects.order_by("pk")] == [5, -3]


def test_a_missing_column_leaves_a_line_alone(cast, load):
    load('unit,part,norm,price,period_days\nST-1,Belt,4,"9,99 грн",90\n')
    load("unit,part,norm\nST-1,belt,6\n")
    line = KitLine.objects.get()
    assert (line.norm, str(line.price), line.period_days) == (6, "9.99", 90)


def test_bad_kit_lines_are_listed(cast, load):
    rows = "ST-1,A,1.5,,,\nST-1,B,1,object,,\nST-1,C,1,,0,\nST-1,D,1,,,0.5\nST-9,E,1,,,\n"
    outcome = load("unit,part,norm,store,set_size,on_hand\n" + rows)
    assert places(outcome) == [(2, "norm"), (3, "asset"), (4, "set_size"), (5, "on_hand"), (6, "unit")]


def test_options_neither_move_nor_retype_a_stored_asset(cast, load, exported):
    load("asset,type,unit\n1,Car,ST-1\n")
    load("asset,plate\n1,AA 1\n", unit="REG", type="Pump")
    assert exported("assets", "type", "unit", "plate") == [("Car", "ST-1", "AA 1")]


def test_a_last_row_that_only_looks_like_a_signature_is_kept(cast, load):
    assert load("part,unit,norm,on_hand\nКомандир-2,ST-1,2,\n").added == 1
