import pytest

from apps.analysis.engine.facts import Scope
from apps.equipment.models import Confirmation
from apps.equipment.part_matching import spelt_alike
from apps.merging.duplicates import find
from tests import make


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Фільтр оливний", "Оливний фільтр", True),
        ("Підшипник 6205", "Підшипнік 6205", True),
        ("Колодка гальмівна", "Колодки гальмівні", True),
        ("АКБ 6СТ-190", "Акумулятор 6СТ-190", True),
        ("Підшипник 6205", "Підшипник 6206", False),
        ("Підшипник", "Підшипник 6206", False),
        ("Перехідник 51 77", "Перехідник 77 51", False),
        ("Клапан впускний", "Клапан випускний", False),
        ("Фара ліва", "Фара права", False),
        ("Ремінь А", "Ремінь Б", False),
        ("Генератор", "Ремінь генератора", False),
        ("Bearing inner", "Bearing outer", False),
    ],
)
def test_names(one, other, alike):
    assert any(spelt_alike({1: one, 2: other})) == alike


def test_each_kind_is_offered_for_merging_until_it_is_confirmed(cast, django_assert_max_num_queries):
    first, second = (make.asset(cast.station, plate=plate) for plate in ("AA 1234 BB", "АА1234ВВ"))
    make.asset(cast.station, "Tankker", plate="б/н"), make.asset(cast.station, plate="б/н")
    make.record(first, "2024-01-01", of="Water pump", parts={"Oil seal": 1})
    make.record(first, "2024-02-01", of="Pump, water", parts={"Oil seal": 1, "Seal, oil": 1})
    # The tree and the log are kept, and every page shares them.
    assert Scope(cast.region).slips
    with django_assert_max_num_queries(10):
        found = find(Scope(cast.region))
    assert [each.subject.split(":")[1] for each in sorted(found, key=lambda each: each.subject)] == [
        *("asset", "component", "part", "type")
    ]
    assert not any(each.set_aside for each in found)
    assert f"/merge/asset/{second.pk}/?into={first.pk}" in [each.corrections[0].url for each in found]
    assert find(Scope(cast.neighbour)) == []
    Confirmation.objects.create(unit=cast.station, subject=found[0].subject)
    assert find(Scope(cast.region)) == found[1:]


def test_a_shared_code_counts_within_a_unit_unless_the_numbers_differ(cast):
    for name, code in (("Gland", "G1"), ("Packing", "G-1"), ("Belt 10", "B1"), ("Belt 12", "B1")):
        make.part(name, code=code), make.line(cast.station, name)
    make.part("Lamp", code="G1"), make.line(cast.neighbour, "Lamp")
    assert [each.message for each in find(Scope(cast.region))] == [
        "“Packing” and “Gland” have the same code, so they may be one part."
    ]
