import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import apps.core.clock


class Migration(migrations.Migration):
    dependencies = [
        ("exchange", "0002_history_and_undo"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        # A waiting file has no report to show; it was kept for a day at most.
        migrations.RunSQL("DELETE FROM exchange_upload", migrations.RunSQL.noop),
        migrations.RemoveField(
            model_name="upload",
            name="content",
        ),
        migrations.AddField(
            model_name="upload",
            name="done",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="upload",
            name="heartbeat",
            field=models.DateTimeField(default=apps.core.clock.now),
        ),
        migrations.AddField(
            model_name="upload",
            name="options",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="upload",
            name="report",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="upload",
            name="run",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="upload",
            name="size",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="upload",
            name="stage",
            field=models.CharField(
                choices=[
                    ("checking", "Being checked"),
                    ("checked", "Waiting for you"),
                    ("importing", "Being imported"),
                    ("stored", "Imported"),
                    ("interrupted", "Interrupted"),
                ],
                default="checking",
                max_length=12,
            ),
        ),
        migrations.AddField(
            model_name="upload",
            name="step",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="upload",
            name="total",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("holds", models.CharField(max_length=10)),
                ("content", models.BinaryField()),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="exchange.upload"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RememberedMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("header", models.CharField(max_length=64)),
                ("choices", models.JSONField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user", "header"), name="one_mapping_for_a_header")],
            },
        ),
    ]
