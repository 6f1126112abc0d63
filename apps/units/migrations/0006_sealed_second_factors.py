from typing import Any

from django.db import migrations

import apps.core.sealing


def seal(registry: Any, editor: Any) -> None:
    for factor in registry.get_model("units", "SecondFactor").objects.using(editor.connection.alias):
        factor.save(update_fields=["secret"])


class Migration(migrations.Migration):
    dependencies = [("units", "0005_index_of_removals")]

    operations = [
        migrations.AlterField("secondfactor", "secret", apps.core.sealing.SealedField(max_length=128)),
        migrations.RunPython(seal),
    ]
