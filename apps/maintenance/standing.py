"""Where one asset stands against one plan."""

from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from django.db import models
from django.utils.translation import pgettext_lazy

from apps.equipment.models import ServicePlan

DAYS = "days"
# Due soon: within this share of an interval, and by the calendar within SOON_DAYS too.
SOON_SHARE, SOON_DAYS = 0.1, 30


class Status(models.TextChoices):
    """An asset's status under a plan. The members are in the order of the due list."""

    OVERDUE = "overdue", pgettext_lazy("maintenance", "Overdue")
    SOON = "soon", pgettext_lazy("maintenance", "Due soon")
    IN_PROGRESS = "in_progress", pgettext_lazy("maintenance", "In progress")
    UNKNOWN = "unknown", pgettext_lazy("maintenance", "Not known")
    IN_ORDER = "in_order", pgettext_lazy("maintenance", "In order")


RANK = {status: rank for rank, status in enumerate(Status)}


class Gap(Enum):
    """Why a meter's interval cannot be counted."""

    NO_READINGS = auto()
    NO_VALUE_THEN = auto()
    RAN_BACKWARDS = auto()


class Limit(NamedTuple):
    """One interval of a plan. `measure` is DAYS or a meter's field, which was last read at `read` (UTC seconds)."""

    measure: str
    used: float
    interval: float
    read: int | None = None
    at_least: bool = False

    @property
    def left(self) -> float:
        return round(self.interval - self.used, 1)

    @property
    def is_near(self) -> bool:
        margin = self.interval * SOON_SHARE
        return self.left <= (min(margin, SOON_DAYS) if self.measure == DAYS else margin)


class Holding(NamedTuple):
    """The fields of an asset that the due list needs."""

    pk: int
    number: str
    type_id: int
    unit_id: int
    in_service_from: date | None
    from_assumed: bool


@dataclass(slots=True)
class Due:
    """`since` is the day counted from: `last_done`, else the start of service, else None."""

    asset: Holding
    plan: ServicePlan
    last_done: date | None = None
    since: date | None = None
    open_record_id: int | None = None
    limits: list[Limit] = field(default_factory=list)
    gaps: list[tuple[str, Gap]] = field(default_factory=list)

    @property
    def share_used(self) -> float:
        """Returns the share used of the interval that is furthest gone. It is over 1 when overdue."""
        return max((each.used / each.interval for each in self.limits), default=0)

    @property
    def status(self) -> Status:
        if self.open_record_id:
            return Status.IN_PROGRESS
        if near := [each for each in self.limits if each.is_near]:
            return Status.OVERDUE if any(each.left < 0 for each in near) else Status.SOON
        return Status.UNKNOWN if self.gaps or not self.limits else Status.IN_ORDER
