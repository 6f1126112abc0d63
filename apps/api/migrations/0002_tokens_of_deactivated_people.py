from typing import Any

from django.db import migrations
from django.utils import timezone


def revoke(registry: Any, editor: Any) -> None:
    tokens = registry.get_model("api", "Token").objects.using(editor.connection.alias)
    tokens.filter(revoked=None, user__is_active=False).update(revoked=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("api", "0001_initial")]

    operations = [migrations.RunPython(revoke, migrations.RunPython.noop)]
