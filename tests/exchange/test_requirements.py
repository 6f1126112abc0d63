"""Files of turnout requirements. Undo, rights and the round trip are tested with the other kinds."""

import pytest

from apps.equipment.models import EquipmentType, Requirement
from apps.equipment.requirements import category_of, set_required
from apps.exchange import mapping
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from tests import make
from tests.exchange.conftest import places


@pytest.fixture
def unit(db):
    make.equipment_type("АЦ-40", category="Автоцистерни")
    make.equipment_type("Човен")
    return make.unit("A")


def test_a_ukrainian_file_is_recognised_and_told_of_a_later_requirement(unit, load, exported):
    assert load("Підрозділ;Категорія;Потреба;Діє з\nA;автоцистерни;3;01.03.2024\nA;Човен;0;\n").added == 2
    (note,) = load("unit,category,required\nA,Автоцистерни,2\n").notes
    assert "the stored requirement of 3 still holds" in note
    assert exported("requirements", "category", "type", "required", "in_force_from") == [
        ("Автоцистерни", "", "2", ""),
        ("Автоцистерни", "", "3", "2024-03-01"),
        ("", "Човен", "0", ""),
    ]


def test_each_bad_row_names_its_column_and_nothing_is_stored(unit, load):
    rows = {
        "A,Автоцистерна,,1,": "category",
        "A,,АЦ-40,1,": "type",
        "A,,Пліт,1,": "type",
        "A,,,1,": "category",
        "A,Автоцистерни,Човен,1,": "category",
        "A,,Човен,1.5,2020-01-01": "required",
        "A,,Човен,1001,2020-01-02": "required",
        "A,,Човен,,2020-01-03": "required",
        "A,,Човен,1,2099-01-01": "in_force_from",
        "A,Автоцистерни,,1,": None,
        "A,АВТОЦИСТЕРНИ,,2,": "required",
    }
    outcome = load("\n".join(["unit,category,type,required,in_force_from", *rows]))
    assert places(outcome) == [(row, column) for row, column in enumerate(rows.values(), 2) if column]
    assert not Requirement.objects.exists()


def test_a_stock_list_with_a_category_stays_a_stock_list():
    assert mapping.kind_of(["unit", "category", "name", "required", "on hand"], Options()).name == "kits"


def test_undoing_a_fleet_list_keeps_a_type_that_is_required_since(unit, load):
    load("asset,type,unit\n1,Ladder,A\n")
    set_required(unit, category_of(EquipmentType.objects.get(name="Ladder")), 1, None)
    assert undoing.undo(Import.objects.get(), None)
    assert str(Requirement.objects.get()) == "Ladder"
