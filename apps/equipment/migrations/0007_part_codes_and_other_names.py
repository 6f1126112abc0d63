from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from apps.equipment import measures


def mark_bulk_materials(apps: Any, schema_editor: Any) -> None:
    """Until now any measure made a part bulk. Sets, pairs and packs get their statistics back, unless kept in fractions."""
    parts = apps.get_model("equipment", "Part").objects.using(schema_editor.connection.alias)
    stored = set(parts.values_list("measure", flat=True))
    parts.filter(measure__in=[each for each in stored if not measures.is_counted(each)]).update(bulk=True)
    for path in ("uses__quantity", "lines__norm", "lines__on_hand"):
        figures = parts.filter(bulk=False).exclude(measure="").order_by().values_list("pk", path).distinct()
        parts.filter(pk__in={pk for pk, figure in figures if figure and figure % 1}).update(bulk=True)


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0006_indexes_for_long_lists"),
        ("failures", "0006_indexes_for_long_lists"),
        ("spares", "0004_indexes_for_long_lists"),
        ("units", "0005_index_of_removals"),
    ]

    operations = [
        migrations.AddField(
            model_name="part",
            name="bulk",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name="part",
            name="code",
            field=models.CharField(blank=True, db_default="", default="", max_length=50, verbose_name="Part code"),
        ),
        migrations.AddField(
            model_name="part",
            name="code_key",
            field=models.TextField(db_default="", default="", editable=False),
        ),
        migrations.CreateModel(
            name="PartName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("key", models.TextField(editable=False)),
                ("sort_key", models.CharField(editable=False, max_length=240)),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="other_names",
                        to="equipment.part",
                        verbose_name="Part",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="units.unit",
                        verbose_name="Unit",
                    ),
                ),
            ],
            options={
                "verbose_name": "Other name of a part",
                "ordering": ["sort_key"],
                "constraints": [models.UniqueConstraint(fields=("unit", "key"), name="part_name_once")],
            },
        ),
        migrations.RunPython(mark_bulk_materials, migrations.RunPython.noop),
    ]
