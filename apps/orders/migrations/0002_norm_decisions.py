"""SQLite drops a table's triggers when a migration rebuilds it; such a migration must run `add_trigger` again."""

from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import apps.core.clock

ADD = {
    "sqlite": [
        "CREATE TRIGGER norm_decision_final BEFORE UPDATE ON orders_normdecision "
        "BEGIN SELECT RAISE(ABORT, 'a decision is never changed'); END"
    ],
    "postgresql": [
        "CREATE FUNCTION norm_decision_final() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE EXCEPTION 'a decision is never changed' USING ERRCODE = 'integrity_constraint_violation'; END $$",
        "CREATE TRIGGER norm_decision_final BEFORE UPDATE ON orders_normdecision "
        "FOR EACH ROW EXECUTE FUNCTION norm_decision_final()",
    ],
}
DROP = {
    "sqlite": "DROP TRIGGER IF EXISTS norm_decision_final",
    "postgresql": "DROP FUNCTION IF EXISTS norm_decision_final CASCADE",
}


def add_trigger(apps: Any, editor: Any) -> None:
    drop_trigger(apps, editor)
    for statement in ADD[editor.connection.vendor]:
        editor.execute(statement)


def drop_trigger(apps: Any, editor: Any) -> None:
    editor.execute(DROP[editor.connection.vendor])


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0001_initial"),
        ("spares", "0003_append_only_ledger"),
        ("units", "0002_people_are_tracked"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="NormDecision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("author", models.TextField()),
                ("at", models.DateTimeField(default=apps.core.clock.now)),
                ("old_norm", models.DecimalField(decimal_places=3, max_digits=12)),
                ("new_norm", models.DecimalField(decimal_places=3, max_digits=12)),
                ("sufficiency_after", models.FloatField()),
                ("reason", models.TextField(blank=True)),
                ("inputs", models.JSONField()),
                ("request_key", models.CharField(max_length=64)),
                (
                    "line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="spares.kitline"
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="units.unit"),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "Decision on a norm",
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("request_key", "line"), name="norm_decision_once"),
                    models.CheckConstraint(
                        condition=models.Q(("new_norm__gte", 0), ("old_norm__gte", 0)),
                        name="norm_decision_not_negative",
                    ),
                ],
            },
        ),
        migrations.RunPython(add_trigger, drop_trigger),
    ]
