from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from django.utils.translation import gettext as _

from apps.core import formats
from apps.units.models import Actor, Role


class FindingKind(StrEnum):
    METER = "meter"
    METER_REPLACED = "meter_replaced"
    REPAIR_SPAN = "repair_span"
    START_DATE = "start_date"
    QUANTITY = "quantity"
    LOG_GAP = "log_gap"
    SILENT_ASSET = "silent_asset"
    DUPLICATE = "duplicate"


class Figure(StrEnum):
    """What a doubtful value can move."""

    READINESS = "readiness"
    SPARES = "spares"
    LIVES = "lives"


@dataclass(frozen=True)
class Correction:
    """One click either calls `make`, which checks the person's rights and writes, or opens the form at `url`."""

    label: str
    make: Callable[[Actor], object] | None = None
    url: str = ""
    # The least role, on the finding's unit, of those who are offered it.
    role: Role = Role.TECHNICIAN


def change_to(value: Decimal | float) -> str:
    """The label of a correction that replaces a number."""
    return _("Change to %(value)s") % {"value": formats.amount(value)}


@dataclass(frozen=True)
class Finding:
    kind: FindingKind
    # Names the value and what it is. A `Confirmation` with this subject answers the finding.
    subject: str
    unit_id: int
    asset_id: int | None
    # Whether figures are worked out without the value. A merely odd one still counts.
    set_aside: bool
    message: str
    # By what share the value moves the figure that it touches most, in its own unit: 0.5 is by half.
    effect: float
    figures: frozenset[Figure]
    # The page of the thing in doubt.
    url: str = ""
    record_id: int | None = None
    # The likeliest comes first.
    corrections: tuple[Correction, ...] = ()
    # The one part whose use it touches, if there is only one.
    part_id: int | None = None
    # The time whose figures it touches, in UTC seconds. None is any time.
    span: tuple[int, int] | None = None
