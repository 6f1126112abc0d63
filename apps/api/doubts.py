"""What the check of the log says about a write that was accepted."""

from typing import Annotated, Any

from django.db.models import Q
from pydantic import BaseModel, Field

from apps.analysis.engine import Scope
from apps.analysis.findings import Figure, Finding, FindingKind, kept, set_aside
from apps.analysis.serializers.findings import finding
from apps.equipment.models import Reading
from apps.failures.models import Record
from apps.units.models import Unit


class CorrectionOut(BaseModel):
    label: str = Field(description="In the language that was asked for.")
    url: str | None = Field(description="The page to do it on; null if sending the label back makes it.")


class FindingOut(BaseModel):
    kind: FindingKind
    set_aside: bool = Field(description="Figures are worked out without the value. Otherwise it is only odd.")
    message: str
    subject: str = Field(description="Names the value and what it is. Send it back to confirm or correct it.")
    effect: float = Field(description="Roughly by what share it moves the figure that it touches most.")
    figures: list[Figure]
    unit_id: int
    asset_id: int | None
    record_id: int | None
    part_id: int | None
    url: str | None = Field(description="The page of the thing in doubt.")
    corrections: list[CorrectionOut] = Field(description="The likeliest comes first.")


Doubts = Annotated[
    list[FindingOut] | None,
    Field(description="In the answer to a write: what the check of the log doubts in it. Otherwise null."),
]


def of_record(record: Record) -> list[dict[str, Any]]:
    return [finding(each) for each in _of_asset(record.unit, record.asset_id) if each.record_id == record.pk]


def of_reading(reading: Reading) -> list[dict[str, Any]]:
    """All about the asset's meters: a new reading may show that an earlier one was wrong."""
    found = _of_asset(reading.asset.unit, reading.asset_id)
    return [finding(each) for each in found if each.kind in (FindingKind.METER, FindingKind.METER_REPLACED)]


def _of_asset(unit: Unit, asset_id: int) -> list[Finding]:
    scope = Scope(unit, only=Q(pk=asset_id), alone=True)
    return kept.ranked(each for provider in set_aside.PROVIDERS for each in provider(scope))
