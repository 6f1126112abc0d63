"""The same log through django-import-export, set up as its manual advises for bulk imports."""

from typing import Any

import tablib
from import_export import fields, resources, widgets

from apps.equipment.models import Asset
from apps.failures.models import Record


def load(content: bytes, cached: bool) -> int:
    """It does less than we do: no components, no parts, no check of times, no search for stored rows."""
    lookup = widgets.CachedForeignKeyWidget if cached else widgets.ForeignKeyWidget
    moment = widgets.DateTimeWidget("%Y-%m-%d %H:%M")

    class Records(resources.ModelResource):
        asset = fields.Field("asset", "asset", lookup(Asset, "number"))
        number = fields.Field("number", "record")
        started = fields.Field("started", "started", moment)
        parts_arrived = fields.Field("parts_arrived", "parts_arrived", moment)
        restored = fields.Field("restored", "restored", moment)

        class Meta:
            model = Record
            fields = ("asset", "number", "kind", "started", "parts_arrived", "restored", "odometer_km", "description")
            use_bulk = skip_diff = force_init_instance = True
            import_id_fields = ()

        def before_save_instance(self, instance: Record, row: Any, **options: Any) -> None:
            instance.unit_id = instance.asset.unit_id

    Records().import_data(tablib.Dataset().load(content.decode(), "csv"), raise_errors=True)
    return Record.objects.count()
