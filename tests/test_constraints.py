"""The database refuses nonsense even when no form is in the way."""

import pytest
from django.db import IntegrityError, transaction
from django.db.models import F

from apps.equipment.models import Asset, Reading
from apps.failures.models import PartUse, Record
from apps.spares.models import Kit, KitLine, Movement
from apps.units.models import Unit
from tests import make


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (Unit, {"parent": F("id")}),
        (Unit, {"sufficiency_target": 1}),
        (Asset, {"in_service_to": "2019-01-01"}),
        (Reading, {"odometer_km": None}),
        (Kit, {"store": "object"}),
        (KitLine, {"on_hand": -1}),
        (KitLine, {"set_size": 0}),
        (Movement, {"balance": -1}),
        (Record, {"restored": make.at("2022-01-01")}),
        (Record, {"is_open": True}),
        (Record, {"kind": "other"}),
        (PartUse, {"quantity": 0}),
    ],
)
def test_a_broken_row_is_refused(db, model, values):
    asset = make.asset(make.unit("ST"), since="2020-01-01")
    make.line(asset.unit, on_hand=1)
    make.reading(asset, "2023-01-01", odometer_km=5)
    make.record(asset, "2023-01-01", "2023-01-02", {"Seal": 1})
    with pytest.raises(IntegrityError), transaction.atomic():
        model.objects.update(**values)
