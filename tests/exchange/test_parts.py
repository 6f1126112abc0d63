"""Parts in files and forms: matching, codes, other names and measures."""

from collections import Counter
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from apps.equipment.catalogue import part_named
from apps.equipment.models import Part, PartName
from apps.failures.models import PartUse
from apps.spares.models import KitLine
from tests import make
from tests.exchange.conftest import places

CASES = Path(__file__).parents[1] / "examples" / "import"
LOG = "asset;started;part\n"


def load_case(load, name):
    return [load(path.read_bytes()) for path in sorted((CASES / name).iterdir())]


def used():
    totals = Counter()
    for name, quantity in PartUse.objects.values_list("part__name", "quantity"):
        totals[name] += quantity
    return totals


@pytest.fixture
def garage(load):
    load("code,name,parent\nG,Garage,\nU1,One,G\n")
    load("asset,type,unit\n101,Car,U1\n")
    load("unit;part;norm;code;measure\nU1;Акумулятор 6СТ-190;2;1001;\nU1;Свічка А11;8;1002;шт\nU1;Олива;40;;л\n")


def test_a_cell_lists_several_parts(load):
    load_case(load, "parts-in-one-cell")
    assert used() == {"Сальник": 4, "Підшипник": 2}
    assert Part.objects.count() == 2


def test_word_order_does_not_matter(load):
    load_case(load, "duplicate-part")
    assert used() == {"Фільтр оливний": 6}
    assert Part.objects.count() == 1


def test_measures_convert_or_are_refused(load):
    tonnes = load_case(load, "measure-ignored")[-1]
    assert used() == {"Олива": Decimal("0.5")}
    assert tonnes.refused
    assert "“т” cannot be converted" in tonnes.problems[0].cause
    load("unit;part;on_hand;price;measure\nU1;Олива;2500;0,2;мл\n")
    line = KitLine.objects.get(part__name="Олива")
    assert (line.norm, line.on_hand, line.price) == (40, Decimal("2.5"), 200)


def test_quantities_in_their_own_column(garage, load):
    head = "asset|started|part|quantity\n"
    load(head + "101|2024-01-01|Олива|5 л\n101|2024-01-02|Свічка А11; Олива|4; 250 мл\n101|2024-01-03|немає|0\n")
    assert used() == {"Олива": Decimal("5.25"), "Свічка А11": 4}
    assert places(load(head + "101|2024-02-01|Свічка А11|5 л\n101|2024-02-02|Свічка А11 x2|3\n")) == [
        (2, "quantity"),
        (3, "quantity"),
    ]
    both = head + "101|2024-03-01|Свічка А11, Акумулятор 6СТ-190|2\n"
    assert [question.blocking for question in load(both, dry_run=True).questions] == [True]
    load(both, answers={"part-quantity": "total"})
    assert used()["Акумулятор 6СТ-190"] == 1


def test_an_answer_is_remembered_for_files_and_forms(garage, load):
    log = LOG + "101;2024-01-01;АКБ\n101;2024-01-02;свічки - 4\n"
    asked = {each.key: (each.choices[0][0], each.weight) for each in load(log, dry_run=True).questions}
    assert asked == {"part:свічки": ("Свічка А11", 4), "part:АКБ": ("Акумулятор 6СТ-190", 1)}
    load(log, answers={key: choice for key, (choice, _weight) in asked.items()})
    assert load(LOG + "101;2024-02-01;акб x2, Свічки\n").questions == []
    assert used() == {"Акумулятор 6СТ-190": 3, "Свічка А11": 5}
    unit = KitLine.objects.first().kit.unit
    for typed in ("акб", "6СТ-190 акумулятор", "1001"):
        assert part_named(typed, unit, None).name == "Акумулятор 6СТ-190"


def test_pieces_of_a_part_kept_in_sets_are_a_question(garage, load):
    load("unit;part;norm;measure\nU1;Колодки;2;компл.\n")
    log = "asset;started;part\n101;2024-01-03;Колодки 2 шт\n"
    assert [each.key for each in load(log).unanswered] == ["measure:Колодки"]
    assert "cannot be converted" in load(log, answers={"measure:Колодки": "different"}).problems[0].cause
    assert load(log, answers={"measure:Колодки": "same"}).added == 1


def test_an_unanswered_likeness_joins_nothing(garage, load):
    outcome = load(LOG + "101;2024-01-01;Акумулятор 6СТ-90, свічки\n")
    assert used() == {"Акумулятор 6СТ-90": 1, "свічки": 1}
    assert {each.key: each.choices[0][0] for each in outcome.questions}["part:Акумулятор 6СТ-90"] == "new"


def test_a_value_applies_to_each_name_in_a_cell(garage, load):
    values = {"part": {"батарея": "Акумулятор 6СТ-190", "дрібниці": ""}}
    load(LOG + "101;2024-01-01;Свічка А11, батарея 2 шт, дрібниці\n", values=values)
    assert used() == {"Акумулятор 6СТ-190": 2, "Свічка А11": 1}


def test_another_garages_short_names_and_own_parts_stay_its_own(cast, load):
    make.asset(cast.station, number="1")
    make.asset(cast.neighbour, number="2")
    load("unit;part;norm\nST-2;Акумулятор 6СТ-190;2\nST-2;Свічка А11;2\n")
    load(LOG + "2;2024-01-01;АКБ\n", unit="ST-2", values={"part": {"АКБ": "Акумулятор 6СТ-190"}})
    assert PartName.objects.get().unit == cast.neighbour
    asked = load(LOG + "1;2024-01-01;АКБ, свічки\n", cast.officer).questions
    # The battery is on the part list of a type that both hold, so this officer may see it.
    assert [each.key for each in asked] == ["part:АКБ"]
    assert used() == {"Акумулятор 6СТ-190": 1, "АКБ": 1, "свічки": 1}


def test_a_code_finds_its_part_unless_a_number_differs(garage, load):
    head = "asset;started;part;code\n"
    load(head + "101;2024-01-01;Батарея;1001\n101;2024-01-02;;1002\n")
    assert used() == {"Акумулятор 6СТ-190": 1, "Свічка А11": 1}
    assert [each.blocking for each in load(head + "101;2024-01-03;Свічка А17;1002\n", dry_run=True).questions] == [True]
    load("unit;part;on_hand;code\nG;Реле;1;1001\n")
    assert Part.objects.get(name="Реле").code == "1001"


def test_undo_takes_back_codes_measures_and_other_names(garage, load, command):
    load(LOG + "101;2024-01-01;Тосол\n")
    stock = load("unit;part;on_hand;code;measure\nU1;Тосол;3;77;л\n")
    log = load(LOG + "101;2024-01-02;АКБ\n", answers={"part:АКБ": "Акумулятор 6СТ-190"})
    tosol = Part.objects.filter(name="Тосол").values_list("code", "code_key", "measure", "bulk")
    assert (tosol.get(), PartName.objects.count()) == (("77", "77", "л", True), 1)
    command("undo-import", log.batch)
    command("undo-import", stock.batch)
    assert (tosol.get(), PartName.objects.count()) == (("", "", "", False), 0)


def test_exports_of_names_that_look_like_lists_come_back_unchanged(garage, load, command):
    names = ["Свічка А11, Олива", "А11 свічка", "Свічка А11 - 2", "немає"]
    head = "asset,started,part,quantity,measure,parts_arrived,record_group\n"
    load(head + "".join(f'101,2024-01-0{day},"{name}",1,,,\n' for day, name in enumerate(names, 1)))
    assert used() == dict.fromkeys(names, 1)
    for kind in ("kits", "records"):
        again = load(command("export", kind))
        assert (again.added, again.updated, again.questions, again.problems) == (0, 0, [], [])
    assert "1001" in command("export", "kits")


def test_a_stock_list_without_norms(garage, load):
    load("unit;part;on_hand\nU1;Свічка А11;3\nG;Свічка А11;20\n")
    lines = KitLine.objects.filter(part__name="Свічка А11").values_list(
        "kit__unit__code", "kit__store", "norm", "on_hand"
    )
    assert set(lines) == {("U1", "group", 8, 3), ("G", "warehouse", 0, 20)}
    lots = "unit;part;on_hand;price\nG;Свічка А11;5;60\nG;Свічка А11;7;65\n"
    assert [each.key for each in load(lots, dry_run=True).questions if each.blocking] == ["stock-lots"]
    load(lots, answers={"stock-lots": "lots"})
    assert ("G", "warehouse", 0, 12) in lines.all()


def test_a_group_kit_above_stations_stays_one(garage, load):
    load("unit;part;norm;store\nG;Реле;1;\n")
    assert load("unit;part;norm\nG;Реле;2\n").updated == 1
    assert KitLine.objects.get(kit__unit__code="G").kit.store == "group"


def test_sets_pairs_and_packs_are_counted(garage, load):
    load("unit;part;norm;measure\nU1;Колодки;2;компл.\nU1;Щітки;2;пара\nU1;Хомути;2;уп\nU1;Трос;2;м\n")
    bulk = Part.objects.filter(bulk=True).values_list("name", flat=True)
    assert set(bulk) == {"Олива", "Трос"}
    assert places(load("unit;part;on_hand\nU1;Колодки;1,5\n")) == [(2, "on_hand")]
    Part.objects.update(bulk=False)
    KitLine.objects.filter(part__name="Хомути").update(norm=Decimal("0.5"))
    migration = import_module("apps.equipment.migrations.0007_part_codes_and_other_names")
    migration.mark_bulk_materials(apps, SimpleNamespace(connection=connection))
    assert load("unit;part;on_hand;code\nU1;Хомути;1,5;9\n").updated == 1
    assert set(bulk.all()) == {"Олива", "Трос", "Хомути"}


def test_the_form_sets_a_code_and_forgets_a_name(cast, client, load):
    load("unit;part;norm\nST-1;Акумулятор;2\nST-1;Реле;2\n")
    part = Part.objects.get(name="Акумулятор")
    name = PartName.objects.create(name="АКБ", part=part, unit=cast.station)
    client.force_login(cast.officer)
    assert "АКБ" in client.get(part.get_absolute_url()).text
    client.post(reverse("part_edit", args=[part.pk]), {"name": part.name, "code": "14-207", "forget": name.pk})
    assert not PartName.objects.exists()
    found = client.get(reverse("catalogue_parts"), {"q": "14-207"}).text
    assert "Акумулятор" in found
    assert "Реле" not in found
