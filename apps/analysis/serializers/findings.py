"""Findings as JSON values."""

from typing import Any

from ..findings import Finding


def finding(found: Finding) -> dict[str, Any]:
    return {
        "kind": found.kind.value,
        "set_aside": found.set_aside,
        "message": str(found.message),
        "subject": found.subject,
        "effect": float(found.effect),
        "figures": sorted(each.value for each in found.figures),
        "unit_id": found.unit_id,
        "asset_id": found.asset_id,
        "record_id": found.record_id,
        "part_id": found.part_id,
        "url": found.url or None,
        "corrections": [{"label": str(each.label), "url": each.url or None} for each in found.corrections],
    }
