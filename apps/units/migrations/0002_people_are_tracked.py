from typing import Any

from django.db import migrations, models

import apps.units.models.people
from apps.core import text


def fill_keys(registry: Any, schema_editor: Any) -> None:
    for person in registry.get_model("units", "User").objects.all():
        person.key = apps.units.models.people.username_key(person.username)
        person.sort_key = text.sort_key(person.full_name or person.username)
        person.save()


class Migration(migrations.Migration):
    dependencies = [("units", "0001_initial")]

    operations = [
        migrations.AlterModelOptions("user", {"verbose_name": "Person"}),
        migrations.AlterModelManagers("user", [("objects", apps.units.models.people.People())]),
        migrations.AddField("user", "version", models.PositiveIntegerField(default=1, editable=False)),
        migrations.AddField("user", "key", models.TextField(default="", editable=False), preserve_default=False),
        migrations.AddField(
            "user", "sort_key", models.CharField(default="", editable=False, max_length=240), preserve_default=False
        ),
        migrations.RunPython(fill_keys, migrations.RunPython.noop),
        migrations.AlterField("user", "key", models.TextField(editable=False, unique=True)),
    ]
