"""One slip on a meter does not reverse what the lives say, and can be mended with one click."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.analysis.engine import Scope
from apps.analysis.findings import meters as findings
from apps.equipment import meters
from apps.equipment.models import Asset, Confirmation, Reading
from apps.exchange import exporting
from apps.exchange.importing import import_file
from apps.exchange.options import Options
from apps.failures.models import Record
from apps.maintenance.due import due_list
from apps.units.models import Change, Unit
from tests import make
from tests.analysis.conftest import analyse
from tests.maintenance.test_due import plan, serviced
from tests.shared import EXAMPLES


@pytest.fixture
def case(command):
    def load(name, files="123456789"):
        for path in sorted((EXAMPLES / "meters" / name).glob(f"[{files}]-*.csv")):
            command("import", path)
        return Unit.objects.get()

    return load


def wear(unit):
    [found] = analyse(unit, "2020-01-01", "2024-12-31").lives
    return found


def failed(unit):
    found = wear(unit)
    return sorted(found.lives[found.failed].round().tolist())


def found(unit):
    return findings.find(Scope(unit))


def confirm(finding):
    Confirmation.objects.create(unit_id=finding.unit_id, asset_id=finding.asset_id, subject=finding.subject)


def test_an_extra_digit_is_set_aside_until_the_file_is_corrected(case):
    unit = case("meter-typo", "123")
    [finding] = found(unit)
    assert (finding.kind, finding.set_aside, finding.corrections[0].label) == ("meter", True, "Change to 19,800")
    assert wear(unit).mle.shape > 5
    case("meter-typo", "4")
    assert (Record.objects.count(), found(unit)) == (8, [])
    assert wear(unit).mle.shape == pytest.approx(12.59, abs=0.005)


def test_one_click_corrects_it_once_and_only_with_the_right(case, django_user_model):
    unit = case("meter-typo", "123")
    click = found(unit)[0].corrections[0].make
    with pytest.raises(PermissionDenied):
        click(django_user_model.objects.create(username="stranger"))
    click(None)
    assert Change.objects.latest("pk").after == {"odometer_km": 19_800}
    assert found(unit) == []
    with pytest.raises(ValidationError):
        click(None)


def test_a_confirmed_value_counts_as_typed(case):
    unit = case("meter-typo", "123")
    confirm(found(unit)[0])
    assert max(failed(unit)) == 187_800


def test_lives_across_a_replacement_are_left_out_until_it_is_confirmed(case):
    unit = case("meter-replaced")
    assert (failed(unit), wear(unit).left_out.meter_replaced) == ([4000, 5000], 2)
    one, other = found(unit)
    assert {one.kind, other.kind} == {"meter_replaced"}
    confirm(one)
    other.corrections[0].make(None)
    assert (failed(unit), found(unit)) == ([4000, 5000, 15_000, 16_000], [])


def test_a_replacement_first_seen_on_a_record_gets_a_reading(station):
    asset = make.asset(station)
    for day, km in (("01-01", 80_000), ("02-01", 81_000), ("03-01", 82_000), ("03-02", 10), ("04-01", 1010)):
        make.record(asset, f"2023-{day}", of="Pump", odometer_km=km)
    found(station)[0].corrections[0].make(None)
    assert (Reading.objects.get().meter_replaced, found(station)) == ("odometer_km", [])
    assert failed(station) == [10, 1000, 1000, 1000]


def test_a_second_hand_vehicle_is_noticed(case):
    unit = case("used-vehicle")
    assert (wear(unit).mle.shape > 5, wear(unit).failures) == (True, 7)
    analysis = analyse(unit, "2020-01-01", "2024-12-31")
    [trend] = analysis.lifetimes.trends()
    members = trend.past.members(trend.everything.names)
    assert [each.number for each in members if each.entered is None] == ["102"]
    [finding] = found(unit)
    finding.corrections[1].make(None)
    assert (found(unit), wear(unit).failures) == ([], 8)
    finding.corrections[0].make(None)
    assert (Asset.objects.get(second_hand=True).number, wear(unit).failures) == ("102", 7)


def test_both_can_be_said_by_file_and_are_exported(case, command, tmp_path):
    unit = case("meter-replaced")
    files = {
        "a.csv": "Інв. №;Марка;Підрозділ;Вживана\n102;АЦ-40;U1;так\n",
        "r.csv": "Інв. №;Дата;Одометр;Заміна спідометра\n101;02.06.2021;0;так\n102;02.06.2021;0;одометр\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        command("import", tmp_path / name)
    assert (failed(unit), found(unit)) == ([4000, 15_000, 16_000], [])
    assert [row[-1] for row in exporting.rows("assets")] == ["second_hand", "no", "yes", "no"]
    assert [row[-1] for row in exporting.rows("readings")].count("odometer_km") == 2


def test_one_reading_of_engine_hours_does_not_change_the_clock(case):
    result = wear(case("one-hour-reading"))
    assert (result.clock, result.failures) == ("odometer_km", 8)


def test_damage_ends_a_life_as_censored(station):
    asset = make.asset(station, since="2023-12-01")
    make.record(asset, "2023-12-03", of="Pump", cause="combat")
    make.record(asset, "2023-12-07", of="Pump")
    assert (failed(station), sorted(wear(station).lives)[0]) == ([96], 48)


def test_a_slip_is_not_the_last_reading_and_makes_nothing_overdue(station):
    asset = make.asset(station)
    plan(every_km=1000)
    make.reading(asset, "2024-03-01", odometer_km=4000)
    serviced(asset, "2024-05-01", odometer_km=5000)
    make.reading(asset, "2024-05-20", odometer_km=5300)
    make.reading(asset, "2024-05-25", odometer_km=54_000)
    assert meters.last_values(asset)["odometer_km"].value == 5300
    assert due_list(station)[0].limits[0].used == 300
    make.reading(asset, "2024-05-21", odometer_km=0, meter_replaced="odometer_km")
    Reading.objects.filter(odometer_km=54_000).update(odometer_km=150)
    assert due_list(station)[0].limits[0].used == 450


def test_a_gap_in_the_log_breaks_the_watch(station):
    asset = make.asset(station, since="2020-01-01")
    for year in (2020, 2024):
        for month in range(1, 13):
            for day in (5, 20):
                make.record(asset, f"{year}-{month:02}-{day:02}", of="Pump")
    result = wear(station)
    assert (result.failures, result.left_out.age_unknown) == (47, 1)
    assert max(failed(station)) < 18 * 24


def test_a_file_of_readings_without_rows_to_take_says_nothing_of_meters(station):
    outcome = import_file(b"asset,date,odometer_km\nunknown,2023-01-01,5\n", "file.csv", Options(), None)
    assert (len(outcome.problems), outcome.notes) == (1, [])
