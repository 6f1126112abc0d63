import threading

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from apps.units import structure
from apps.units.models import Change, Grant, Role, Unit
from tests import make


def test_only_a_superuser_adds_a_top_unit(cast, owner, visit):
    top = {"name": "Нова", "code": "N"}
    for parent in ("", cast.region.pk, cast.neighbour.pk):
        refused = visit(cast.administrator, "unit_new", data=top | {"parent": parent})
        assert list(refused.context["form"].errors) == ["parent"]
    assert visit(cast.officer, "unit_new", data=top | {"parent": cast.station.pk}).status_code == 403
    visit(cast.administrator, "unit_new", data={"name": "Пост", "code": "P", "parent": cast.station.pk})
    visit(owner, "unit_new", data=top)
    assert (Unit.objects.get(code="P").parent, Unit.objects.get(code="N").parent) == (cast.station, None)


def test_a_code_differs_in_more_than_spelling(cast, owner, visit):
    assert "This code is not available" in visit(owner, "unit_new", data={"name": "X", "code": "st 1"}).text


def test_an_unseen_parent_is_neither_shown_nor_changed(cast, visit):
    for page in ("unit_edit", "unit_settings", "unit_changes"):
        assert "Область" not in visit(cast.administrator, page, cast.station).text
    visit(cast.administrator, "unit_edit", cast.station, data={"name": "Нова", "code": "ST-1", "parent": ""})
    cast.station.refresh_from_db()
    assert (cast.station.name, cast.station.parent) == ("Нова", cast.region)


def test_a_unit_moves_but_not_under_itself(cast, owner, visit):
    visit(owner, "unit_edit", cast.station, data={"name": "A", "code": "ST-1", "parent": cast.neighbour.pk})
    assert Unit.objects.get(code="ST-1").parent == cast.neighbour
    page = visit(owner, "unit_edit", cast.region, data={"name": "B", "code": "REG", "parent": cast.station.pk})
    assert "cannot stand under itself" in page.text


@pytest.mark.django_db(transaction=True)
def test_two_moves_at_once_make_no_cycle(owner):
    first, second = make.unit("A"), make.unit("B")
    first.parent_id, second.parent_id = second.pk, first.pk
    together, refused = threading.Barrier(2), []

    def move(unit):
        together.wait(10)
        try:
            structure.save(unit, owner)
        except ValidationError:
            refused.append(unit)
        finally:
            connection.close()

    threads = [threading.Thread(target=move, args=[unit]) for unit in (first, second)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(refused) == 1
    assert list(Unit.objects.filter(parent=None)) == refused


def test_only_a_unit_without_history_is_deleted(cast, visit):
    empty, used, manned = (make.unit(code, cast.station) for code in ("E", "U", "M"))
    make.move(make.asset(used), "2024-01-01", cast.station)
    Grant.objects.create(user=cast.viewer, unit=manned, role=Role.OFFICER)
    assert "has a history" in visit(cast.administrator, "unit_delete", used, data={}).text
    assert "people have roles" in visit(cast.administrator, "unit_delete", manned, data={}).text
    assert visit(cast.administrator, "unit_delete", cast.station, data={}).status_code == 403
    visit(cast.administrator, "unit_delete", empty, data={})
    assert sorted(cast.station.children.values_list("code", flat=True)) == ["M", "U"]
    assert Change.objects.get(action="removed").unit == cast.station


def test_a_large_tree_is_folded_and_searchable(cast, owner, visit, django_assert_max_num_queries):
    Unit.objects.bulk_create(Unit(code=f"C{n}", name=f"ДПРЧ-{n}", parent=cast.station) for n in range(1500))
    with django_assert_max_num_queries(25):
        page = visit(owner, "units").text.partition("<main")[2]
    assert (page.count("<details open"), page.count("<details"), page.count("</details>")) == (1, 2, 2)
    assert [unit.code for unit in visit(owner, "units", q="1499 дпрч").context["page"]] == ["C1499"]
    assert not visit(cast.outsider, "units", q="дпрч").context["found"]


def test_first_steps_lead_on_until_there_is_a_record(owner, visit):
    assert "First steps" in visit(owner, "units").text
    visit(owner, "unit_new", data={"name": "Частина", "code": "1"})
    unit = Unit.objects.get()
    asset = make.asset(unit)
    make.line(unit)
    assert visit(owner, "unit", unit).text.count(">Done<") == 3
    make.record(asset, "2024-01-01")
    assert "First steps" not in visit(owner, "unit", unit).text
