"""The check as JSON values, for `review --json` and the API."""

from typing import Any

from apps.analysis.engine import Scope
from apps.analysis.findings import Finding
from apps.analysis.serializers.findings import finding


def review(scope: Scope, findings: list[Finding]) -> dict[str, Any]:
    units = scope.tree.units
    return {
        "unit": scope.unit.code,
        "name": scope.unit.name,
        "findings": [finding(each) | {"unit": units.get(each.unit_id, scope.unit).code} for each in findings],
    }
