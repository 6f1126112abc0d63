import pytest
from django.core.exceptions import ValidationError

from apps.equipment.models import Asset, Component, EquipmentType, Part, Reading, ServicePlan
from apps.merging.merge import merge
from apps.merging.references import HANDLERS, links_to
from apps.spares.models import Kit, KitLine
from tests import make


def test_every_reference_to_what_a_merge_removes_is_handled():
    """A new one needs a line in HANDLERS, in apps/merging/references.py."""
    merged = Part, EquipmentType, Component, Asset, ServicePlan, Kit, KitLine
    assert {name for model in merged for name in links_to(model)} == set(HANDLERS)


def test_an_unhandled_reference_stops_the_merge(cast, monkeypatch):
    one, other = make.asset(cast.station), make.asset(cast.station)
    make.reading(one, "2024-01-01", odometer_km=5)
    monkeypatch.delitem(HANDLERS, "equipment.Reading.asset")
    with pytest.raises(ValidationError, match="Reading"):
        merge(one, other, None)
    assert Reading.objects.get().asset == one
