from django.urls import reverse

from apps.equipment.models import Part
from apps.spares import ledger
from apps.spares.models import Kit, KitLine
from tests import make


def add(client, unit, **typed):
    data = {"part_name": "Seal", "norm": "4", "set_size": "1", "period_days": "365"} | typed
    return client.post(reverse("line_new", args=[unit.pk]), data)


def test_the_first_line_creates_its_part_and_kit(officer, cast):
    response = add(officer, cast.station, counted="3", another="")
    line = KitLine.objects.get()
    assert (line.part.name, line.kit.store, line.kit.unit, line.norm) == ("Seal", "group", cast.station, 4)
    assert list(line.movements.values_list("kind", "balance", "user")) == [("stocktake", 3, cast.officer.pk)]
    assert response.url == f"{reverse('line_new', args=[cast.station.pk])}?kit={line.kit_id}"
    assert "already has this part" in add(officer, cast.station, part_name="SEAL", into=line.kit_id).text


def test_a_refused_line_leaves_nothing_behind(officer, cast):
    for field in ("norm", "counted"):
        assert list(add(officer, cast.station, **{field: "1.5"}).context["form"].errors) == [field]
    assert not Part.objects.exists()
    assert not Kit.objects.exists()


def test_a_known_part_keeps_its_measure(officer, cast):
    make.part("Foam", measure="l")
    assert "keeps this part in “l”" in add(officer, cast.station, part_name="Foam", measure="kg").text
    add(officer, cast.station, part_name="Foam", norm="0.5")
    assert KitLine.objects.get().on_hand is None


def test_editing_a_line_leaves_its_stock(officer, cast):
    line = make.line(cast.station, on_hand=2)
    url = reverse("line_edit", args=[line.pk])
    assert officer.get(url).status_code == 200
    officer.post(url, {"norm": "7", "set_size": "1", "period_days": "90", "seen_version": 1})
    line.refresh_from_db()
    assert (line.norm, line.period_days, line.on_hand) == (7, 90, 2)


def test_only_an_empty_line_retires_and_it_can_come_back(officer, cast):
    line = make.line(cast.station, on_hand=1)
    retire = reverse("line_retire", args=[line.pk])
    assert "still has stock" in officer.post(retire).text
    ledger.write_off(line, 1, None)
    officer.post(retire)
    assert KitLine.objects.get().retired
    assert "Check whether the norm is enough" not in officer.get(line.get_absolute_url()).text
    officer.post(reverse("line_bring_back", args=[line.pk]))
    assert "Check whether the norm is enough" in officer.get(line.get_absolute_url()).text


def test_an_object_kit_needs_an_asset_of_its_unit(officer, cast):
    url, asset = reverse("kit_new", args=[cast.station.pk]), make.asset(cast.station)
    for wrong in ("", make.asset(cast.neighbour).pk):
        assert list(officer.post(url, {"store": "object", "asset": wrong}).context["form"].errors) == ["asset"]
    data = {"store": "object", "asset": asset.pk}
    assert asset.number in officer.post(url, data, follow=True).text
    assert "already such a kit" in officer.post(url, data).text
    officer.post(reverse("kit_edit", args=[Kit.objects.get().pk]), data | {"level": "local"})
    assert Kit.objects.get().level == "local"
