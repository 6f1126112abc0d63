"""Reading a database through the models, with none of the backup's own code."""

import ast
import hashlib
from datetime import date
from pathlib import Path

from django.apps import apps

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.serializers import report as serializers
from apps.units.models import Unit

ROOT = Path(__file__).resolve().parents[2]
_FIGURES = {
    "readiness": ("failures", "up_hours", "down_hours", "observed"),
    "types": ("type", "t0_hours", "t0_low", "t0_high", "repair_hours"),
    "kits": ("part", "norm", "on_hand", "demand", "hours", "rate", "lower", "upper", "verdict", "sufficiency"),
}


def _plain(value):
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return value if isinstance(value, str | int | float | list | dict | None) else str(value)


def values():
    """[model, id, {field: value}] for every row but the sessions."""
    models = sorted(apps.get_models(include_auto_created=True), key=lambda model: model._meta.label)
    return [
        [model._meta.label, row.pop(model._meta.pk.attname), {name: _plain(value) for name, value in row.items()}]
        for model in models
        if model._meta.label != "sessions.Session"
        for row in model._base_manager.order_by("pk").values()
    ]


def figures():
    scope = Scope(Unit.objects.get(code="OLD"))
    report = serializers.report(Analysis(scope, Period.chosen(scope, date(2021, 1, 1), date(2023, 12, 31))))
    report["readiness"] = [report["readiness"]]
    return {
        f"{section} {number} {name}": row[name]
        for section, names in _FIGURES.items()
        for number, row in enumerate(report[section])
        for name in names
    }


def migration_digests():
    """Of names and constants in the order of the syntax tree: reformatting and comments are no edit."""

    def digest(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        words = (
            value for node in nodes for _name, value in ast.iter_fields(node) if isinstance(value, str | int | float)
        )
        return hashlib.sha256(ascii(list(words)).encode()).hexdigest()[:16]

    return {path.relative_to(ROOT).as_posix(): digest(path) for path in sorted(ROOT.glob("apps/*/migrations/0*.py"))}
