import pytest
from django.urls import reverse

from apps.equipment.models import Component, EquipmentType, Part, ServicePlan
from tests import make


@pytest.fixture
def post(client, cast):
    client.force_login(cast.officer)
    return lambda page, *args, **data: client.post(reverse(page, args=args), data, follow=True)


def test_an_officer_builds_a_type_and_removes_it(post):
    post("type_new", name="АЦ-40", load_factor="1,5")
    kind = EquipmentType.objects.get(load_factor=1.5)
    post("component_new", kind.pk, name="Pump", clock="engine_hours", reference_life="1 200,5")
    post("plan_new", kind.pk, name="ТО-1", every_km="2 000")
    page = post("type_part_new", kind.pk, name="Seal").text
    assert all(words in page for words in ("1,200.5 engine h", "2,000", "Seal", "Component · Pump"))
    post("type_remove", kind.pk)
    assert not EquipmentType.objects.exists()
    post("part_remove", Part.objects.get().pk)
    assert not Part.objects.exists()


def test_bad_entries_are_refused_with_the_cause(post, cast):
    kind = make.asset(cast.station).type
    make.component(kind, "Pump")
    assert "already has this name" in post("type_new", name="TANKER", load_factor=1).text
    assert "already has a component" in post("component_new", kind.pk, name="pump").text
    assert "are measured in" in post("component_new", kind.pk, name="Axle", reference_life=5).text
    assert "Give an interval" in post("plan_new", kind.pk, name="ТО-1").text
    assert (Component.objects.count(), ServicePlan.objects.count()) == (1, 0)


def test_an_unseen_name_joins_the_list_unchanged_and_names_nobody(post, cast):
    kind = make.equipment_type(unit=cast.neighbour)
    make.asset(cast.neighbour)
    page = post("type_new", name="tanker", load_factor=3)
    assert page.context["kind"] == kind
    assert page.context["kind"].load_factor == 1.4
    assert "Not applied: Load factor: 3" in page.text
    assert cast.neighbour.name not in page.text
    assert post("type_edit", kind.pk, name="Mine", load_factor=3).status_code == 403


def test_a_shared_type_says_why_it_is_closed_and_counts_only_own_assets(post, client, cast):
    kind = make.asset(cast.station).type
    make.asset(cast.neighbour)
    assert "on every unit that uses it" in client.get(kind.get_absolute_url()).text
    assert post("type_remove", kind.pk).status_code == 403
    assert client.get(reverse("catalogue")).context["cells"][0][-1].text == "1"


def test_entries_with_history_stay(post, cast):
    asset = make.asset(cast.station)
    plan = ServicePlan.objects.create(type=asset.type, name="ТО-1", every_days=9)
    record = make.record(asset, "2024-01-01", of="Pump", parts={"Seal": 1}, plan=plan)
    part = make.part()
    for name, *entries in (
        ("type_remove", asset.type),
        ("part_remove", part),
        ("plan_remove", plan),
        ("component_remove", record.component),
        ("type_part_remove", asset.type, part),
    ):
        assert "so it stays" in post(name, *(each.pk for each in entries)).text
        assert type(entries[0]).objects.exists()
    assert asset.type.part_list.exists()


def test_a_part_counts_only_own_kits(post, client, cast):
    for unit in (cast.station, cast.neighbour):
        make.line(unit, "Seal")
    assert [row[-1].text for row in client.get(reverse("catalogue_parts"), {"q": "seal"}).context["cells"]] == ["1"]
