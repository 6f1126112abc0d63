import io

from python_calamine import CalamineWorkbook

from apps.units import changes, history
from apps.units.models import Change, Unit, User
from tests import make


def resent(page):
    """What the browser would send from this page."""
    return {field.name: field.value() for field in page.context["form"] if field.value() not in (None, False)}


def test_the_second_editor_is_told_keeps_their_typing_and_undoes_nothing(cast, visit):
    opened = resent(visit(cast.officer, "unit_settings_edit", cast.station))
    theirs = {"delivery_hours": "48", "log_start": "5.3.24", "readiness_target": "0.9999"}
    visit(cast.administrator, "unit_settings_edit", cast.station, data=opened | theirs)
    told = visit(cast.officer, "unit_settings_edit", cast.station, data=opened | {"delivery_hours": "24"})
    assert "administrator · Delivery time, h: — → 48" in told.text
    assert "— → 0.9999" in told.text
    assert Unit.objects.get(code="ST-1").delivery_hours == 48
    visit(cast.officer, "unit_settings_edit", cast.station, data=resent(told))
    stored = Unit.objects.get(code="ST-1")
    assert (stored.delivery_hours, stored.log_start, stored.readiness_target) == (24, make.day("2024-03-05"), 0.9999)


def test_a_stale_form_does_not_reactivate_a_person(cast, owner, visit):
    opened = resent(visit(owner, "person_edit", cast.viewer))
    visit(cast.administrator, "person_edit", cast.viewer, data={"username": "viewer"})
    told = visit(owner, "person_edit", cast.viewer, data=opened | {"full_name": "Черговий"})
    visit(owner, "person_edit", cast.viewer, data=resent(told))
    assert User.objects.values_list("full_name", "is_active").get(key="viewer") == ("Черговий", False)


def test_an_edit_sent_twice_is_no_conflict(cast, visit):
    for _twice in range(2):
        typed = {"seen_version": 1, "delivery_hours": "5"}
        assert visit(cast.officer, "unit_settings_edit", cast.station, data=typed).status_code == 302
    assert Change.objects.count() == 1


def test_the_log_names_nothing_of_other_units(cast, visit):
    post = make.unit("POST", cast.neighbour)
    post.parent = cast.station
    changes.save(post, cast.outsider)
    page = visit(cast.viewer, "unit_changes", cast.station).text
    assert "Parent unit: (not in your units)" in page
    assert "Somebody in another unit" in page
    assert "Друга" not in page
    assert "outsider" not in page


def test_the_log_is_filtered_linked_and_exported(cast, owner, visit):
    visit(cast.officer, "emergency_new", cast.station, data={"name": "<b>Повінь</b>", "first_day": "5.3.24"})
    visit(owner, "unit_settings_edit", cast.neighbour, data={"delivery_hours": "5"})

    def found(**filters):
        return [change.model for change in visit(owner, "unit_changes", cast.region, **filters).context["page"]]

    assert found() == found(since="5.3.24") == ["units.unit", "units.emergency"]
    assert found(who=cast.officer.pk) == found(what="units.emergency") == found(q="перша") == ["units.emergency"]
    assert found(until="5.3.24") == []
    link = cast.station.emergencies.get().get_absolute_url()
    assert f'<a href="{link}">Emergency: &lt;b&gt;' in visit(owner, "unit_changes", cast.region).text
    book = visit(owner, "unit_changes", cast.region, export="xlsx", action="changed").content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
    assert [row[-2:] for row in rows[1:]] == [["Delivery time, h: —", "Delivery time, h: 5"]]


def test_a_change_lists_its_fields_in_the_models_order(cast):
    cast.station.delivery_hours, cast.station.readiness_target = 5, 0.9
    changes.save(cast.station, None)
    [entry] = history.entries(history.changes_of(cast.station, cast.officer), cast.officer)
    assert [each.after for each in entry.differences] == ["0.9", "5"]


def test_a_form_cannot_set_the_version_of_a_new_thing(cast, client):
    client.force_login(cast.administrator)
    client.post("/units/new/", {"code": "N", "name": "New", "parent": cast.station.pk, "seen_version": 2**40})
    assert Unit.objects.get(code="N").version == 1
