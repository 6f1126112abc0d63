"""A station's check, as its form is sent."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import translation

from apps.checks import bulk, recording, sheet, today
from apps.checks.models import AssetCheck, Checklist, FailedItem, Routine, ShiftCheck
from apps.checks.recording import Answer
from apps.core import clock
from apps.equipment import meters
from apps.equipment.models import Reading
from apps.failures.models import Record
from apps.stamps.sums import Stamps
from apps.units.models import Change, Role
from tests import make
from tests.conftest import person

pytestmark = pytest.mark.django_db


@pytest.fixture
def station():
    return make.unit("S", make.unit("R"))


@pytest.fixture
def tanker(station):
    return make.asset(station)


@pytest.fixture
def opened(client, station):
    """Opens the page, and gives the function that presses its button."""
    client.force_login(person("driver", station, Role.TECHNICIAN))
    url = reverse("shift_check", args=[station.pk])

    def open_page():
        hidden = {field.name: field.value() or "" for field in client.get(url).context["form"].hidden_fields()}
        return lambda asset=None, extra=(), **said: client.post(
            url, hidden | dict(extra) | {f"a{asset.pk}-{name}": value for name, value in said.items()}
        )

    return open_page


def days_ago(days):
    return clock.now() - timedelta(days=days)


@pytest.mark.each_database
def test_one_press_passes_what_was_shown_and_working_and_logs_one_change(station, tanker, opened):
    broken, breaks_meanwhile, sensor = make.asset(station), make.asset(station), make.asset(station, "Sensor")
    make.asset(station, state="laid_up")
    make.asset(station, until="2020-01-01")
    make.record(broken, "2024-01-01 10:00", is_open=True)
    Checklist.objects.create(unit=station.parent, type=sensor.type, left_out=True)
    press = opened()
    make.record(breaks_meanwhile, "2024-01-01 10:00", is_open=True)
    make.asset(station, number="arrived meanwhile")
    logged = Change.objects.count()
    assert [press().status_code, press().status_code] == [302, 302]
    assert list(AssetCheck.objects.values_list("asset", "result")) == [(tanker.pk, "in_order")]
    assert (Change.objects.count() - logged, Record.objects.count()) == (1, 2)
    [found] = today.not_checked(station.parent)
    assert (found.unit, found.state, found.checked, found.due) == (station, "partly", 1, 2)


def test_a_failed_item_needs_a_verdict_and_two_people_open_one_failure(client, station, tanker, opened):
    mine, theirs = opened(), opened()
    assert "Say whether it can still be used" in mine(tanker, failed="pump").text
    for press in (mine, mine, theirs):
        assert press(tanker, failed=["pump", "tyres"], verdict="failure", note="<b>No vacuum").status_code == 302
    record = Record.objects.get()
    assert (record.kind, record.is_open, ShiftCheck.objects.count()) == ("failure", True, 2)
    assert record.description == "<b>No vacuum\nFound at the shift check: Tyres and wheels; Pump and vacuum system."
    page = client.get(ShiftCheck.objects.last().get_absolute_url()).text
    assert record.get_absolute_url() in page
    assert "&lt;b&gt;No vacuum" in page
    assert today.of_unit(station).state == "done"


def test_an_open_defect_is_not_doubled_nor_washed_away(station, tanker):
    def check(**said):
        return recording.save(station, [Answer(tanker.pk, **said)], None).assets.get()

    with translation.override("uk"):
        check(failed=["pump"])
    Checklist.objects.create(unit=station, type=tanker.type, items="Насос і вакуумна система\nHorn\nWinch")
    pump, horn, winch = (item.key for item in sheet.of(station)[0].items)
    by_hand = make.record(tanker, "2024-01-01 10:00", kind="defect", is_open=True)
    assert check().result == "defect"
    check(failed=[pump, horn], same_as=by_hand.pk)
    check(failed=[horn])
    assert Record.objects.count() == 2
    check(failed=[pump, winch])
    assert Record.objects.latest("pk").description == "Found at the shift check: Winch."
    assert check(failed=[pump], out_of_action=True).failed.get().record.kind == "failure"


def test_a_changed_list_or_an_old_form_is_looked_over_again(station, tanker, opened):
    press = opened()
    stale = press(extra={"shown": f"2020-01-01 {tanker.pk}:"}).context["form"].data["shown"]
    assert "earlier day" in press(extra={"shown": "2020-01-01" + stale[10:]}).text
    Checklist.objects.create(unit=station, type=tanker.type, items="Horn")
    assert "has changed meanwhile" in press().text
    assert "nothing to save" in opened()(tanker, skipped="on").text
    assert not ShiftCheck.objects.exists()


def test_a_doubtful_meter_is_saved_once_it_has_been_seen(tanker, opened):
    Reading.objects.create(asset=tanker, taken=days_ago(2), odometer_km=5000)
    press = opened()
    asked = press(tanker, odometer_km="4000")
    assert "less than the earlier" in asked.text
    assert not ShiftCheck.objects.exists()
    seen = {"confirmed": asked.context["form"].data["confirmed"]}
    assert press(tanker, seen, odometer_km="400").status_code == 200
    assert press(tanker, seen, odometer_km="4000").status_code == 302
    assert AssetCheck.objects.get().odometer_km == 4000


def test_daily_meters_leave_a_reading_a_month_and_the_newest(station, tanker, monkeypatch):
    start = days_ago(70)
    Reading.objects.create(asset=tanker, taken=start - timedelta(days=1), odometer_km=990)
    Record.objects.create(asset=tanker, unit=station, kind="maintenance", started=start + timedelta(days=42))
    for day in range(0, 70, 5):
        monkeypatch.setattr(clock, "now", lambda day=day: start + timedelta(days=day))
        recording.save(station, [Answer(tanker.pk, odometer_km=1000 + 10 * day)], None)
    # The one entered apart, a month later, either side of the service, and the newest.
    assert sorted(tanker.readings.values_list("odometer_km", flat=True)) == [990, 1300, 1400, 1450, 1650]
    assert meters.last_values(tanker)["odometer_km"].value == 1650
    assert AssetCheck.objects.exclude(odometer_km=None).count() == 14


@pytest.mark.each_database
def test_only_a_check_that_ends_a_pause_drops_kept_results(station, tanker):
    bulk.store(station, {days_ago(40): [tanker]})
    stamps = [Stamps([station.pk]).of([station.pk])]
    for _press in range(2):
        recording.save(station, [Answer(tanker.pk)], None)
        stamps.append(Stamps([station.pk]).of([station.pk]))
    assert stamps[0] != stamps[1] == stamps[2]


@pytest.mark.each_database
def test_a_list_is_a_units_own_and_past_checks_keep_theirs(client, station, tanker):
    neighbour = make.asset(make.unit("N", station.parent))
    past = recording.save(station, [Answer(tanker.pk, ["pump"])], None)
    client.force_login(person("officer", station, Role.OFFICER))
    url = reverse("checklist_edit", args=[station.pk, tanker.type_id])
    assert "at least one item" in client.post(url, {"items": " "}).text
    assert [client.post(url, {"items": "Horn", "seen_version": 0}).status_code for _press in range(2)] == [302, 302]
    assert "Somebody else changed" in client.post(url, {"items": "Winch", "seen_version": 0}).text
    assert client.post(reverse("checklist_edit", args=[neighbour.unit_id, tanker.type_id])).status_code == 404
    assert [item.text for item in sheet.of(station)[0].items] == ["Horn"]
    assert len(sheet.of(neighbour.unit)[0].items) == 8
    assert "Tyres and wheels" in past.assets.get().wording.items
    assert FailedItem.objects.get().text == "Pump and vacuum system"
    client.post(reverse("checklist_remove", args=[station.pk, tanker.type_id]))
    assert len(sheet.of(station)[0].items) == 8


def test_only_units_that_use_checks_are_missed(client, station, tanker, django_assert_max_num_queries):
    make.asset(make.unit("N", station.parent))
    bulk.store(station, {days_ago(100): [tanker]})
    with django_assert_max_num_queries(4):
        assert [(each.unit, each.state) for each in today.not_checked(station.parent)] == [(station, "not")]
    client.force_login(person("commander", station.parent, Role.OFFICER))
    assert "Not checked today" in client.get(reverse("shift_check", args=[station.parent_id])).text
    history = client.get(reverse("check_history", args=[station.pk]), {"asset": tanker.pk})
    assert ShiftCheck.objects.get().get_absolute_url() in history.text
    client.post(reverse("check_routine", args=[station.pk]), {"seen_version": 1})
    recording.save(station, [Answer(tanker.pk)], None)
    assert not Routine.objects.get().expected
    assert today.of_subtree(station.parent) == []


def test_a_viewer_sees_the_state_but_cannot_check(client, station, tanker):
    client.force_login(person("commander", station, Role.VIEWER))
    url = reverse("shift_check", args=[station.pk])
    page = client.get(url).text
    assert "Not checked today" in page
    assert "All in order" not in page
    assert client.post(url).status_code == 403
