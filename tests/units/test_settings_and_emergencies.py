from datetime import timedelta

from apps.core import clock
from apps.units.models import Emergency, Unit
from tests import make


def test_each_setting_says_where_it_comes_from(cast, owner, visit):
    Unit.objects.filter(code="REG").update(readiness_target=0.9999)
    assert visit(cast.technician, "unit_settings_edit", cast.station, data={}).status_code == 403
    visit(cast.officer, "unit_settings_edit", cast.station, data={"delivery_hours": "1 200,5", "name": "Ignored"})
    assert [each[2:] for each in visit(cast.viewer, "unit_settings", cast.station).context["settings"]] == [
        ("0.9999", "Inherited from above"),
        ("0.95", "Default"),
        ("1,200.5", "Set for this unit"),
        ("Not set", "Default"),
        ("no", "Default"),
    ]
    assert "Inherited from Область" in visit(owner, "unit_settings", cast.station).text


def test_a_sub_unit_shows_emergency_figures_until_it_ends(cast, owner, visit):
    make.asset(cast.station)
    today = clock.today()
    flood = {"name": "Повінь", "first_day": today - timedelta(5)}
    for _twice in range(2):
        assert visit(owner, "emergency_new", cast.region, data=flood).status_code == 302
    emergency = Emergency.objects.get()
    for name in ("unit", "kits", "readiness"):
        page = visit(cast.viewer, name, cast.station)
        assert page.context["analysis"].emergency
        assert "These are emergency figures." in page.text
    assert "Повінь" in visit(cast.viewer, "unit_settings", cast.station).text
    assert visit(cast.officer, "emergency_end", emergency, data={"last_day": today}).status_code == 404
    assert "before the first" in visit(owner, "emergency_end", emergency, data={"last_day": "5.3.24"}).text
    visit(owner, "emergency_end", emergency, data={"last_day": today - timedelta(1)})
    assert not visit(cast.viewer, "unit", cast.station).context["analysis"].emergency


def test_an_emergency_is_corrected_and_withdrawn_but_kept(cast, visit):
    flood = {"name": "Повінь", "first_day": "5.3.24"}
    assert visit(cast.technician, "emergency_new", cast.station, data=flood).status_code == 403
    visit(cast.officer, "emergency_new", cast.station, data=flood)
    emergency, heavier = Emergency.objects.get(), flood | {"load_factor": "2,5"}
    assert "already declared" in visit(cast.officer, "emergency_new", cast.station, data=heavier).text
    visit(cast.officer, "emergency_edit", emergency, data=heavier)
    visit(cast.officer, "emergency_withdraw", emergency, data={})
    assert list(Emergency.objects.values_list("load_factor", "withdrawn")) == [(2.5, True)]
    assert not visit(cast.viewer, "unit", cast.station).context["analysis"].emergency
    assert "— → 2.5" in visit(cast.viewer, "emergency", emergency).text
