"""The one table of a record's fields. Bulk storing, matching, import, export and the pages take their columns here.

`NewRecord` names the fields, and the model says what each one holds. See docs/architecture/adding-a-field.md.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import Annotated, Any, NamedTuple, get_type_hints

from django.core.exceptions import ImproperlyConfigured
from django.db import models

from apps.core import numbers

from .models import FailureCause, Kind, Record


@dataclass(frozen=True)
class Detail:
    """Marks a field that is stored as it is given, so that no code has to name it.

    Usually a later copy of a log may supply it, and an empty cell keeps the stored value. If it `identifies`, an empty
    cell is a value like any other. `units` is a pattern for what may follow a number in a cell.
    """

    identifies: bool = False
    units: str = ""


class NewRecord(NamedTuple):
    """A record as plain values: times in UTC seconds, and references as the caller's own numbers."""

    # The import works these out by rules of their own, and fills them in this order.
    asset: int
    unit: int
    component: int | None
    number: str
    kind: str
    started: int
    parts_arrived: int | None
    restored: int | None
    untimed: bool
    is_open: bool
    awaiting_parts: bool
    # The details. A new one goes after the last, with the model's default.
    odometer_km: Annotated[float | None, Detail(units=numbers.KILOMETRES)] = None
    engine_hours: Annotated[float | None, Detail(units=numbers.HOURS)] = None
    description: Annotated[str, Detail(identifies=True)] = ""
    cause: Annotated[str, Detail()] = FailureCause.WEAR.value
    # These are rows of other tables, so they come last.
    parts: tuple[tuple[int, Decimal], ...] = ()
    further_components: tuple[int, ...] = ()

    @property
    def components(self) -> tuple[int, ...]:
        return (self.component, *self.further_components) if self.component else ()


# No file carries these. A record stored in bulk gets its id and batch then, and the model's default for the rest.
OUTSIDE = ("id", "batch", "version", "plan", "voided", "void_reason", "request_key")


class Holds(Enum):
    REFERENCE = auto()
    MOMENT = auto()
    FLAG = auto()
    NUMBER = auto()
    WHOLE = auto()
    CHOICE = auto()
    LINE = auto()
    PROSE = auto()


_HOLDS: dict[type, Holds] = {
    models.ForeignKey: Holds.REFERENCE,
    models.DateTimeField: Holds.MOMENT,
    models.BooleanField: Holds.FLAG,
    models.FloatField: Holds.NUMBER,
    models.IntegerField: Holds.WHOLE,
    models.CharField: Holds.LINE,
    models.TextField: Holds.PROSE,
}


class RecordField(NamedTuple):
    name: str
    in_model: Any
    holds: Holds
    detail: Detail | None

    def shown(self, record: Record) -> Any:
        """The value, with a choice by its label."""
        if self.name == "cause" and record.kind == Kind.MAINTENANCE:
            return ""
        if self.holds is Holds.CHOICE:
            return getattr(record, f"get_{self.name}_display")()
        return getattr(record, self.name)


def _field(name: str, hint: Any) -> RecordField:
    in_model = Record._meta.get_field(name)
    detail = next(iter(getattr(hint, "__metadata__", ())), None)
    holds = next((holds for kind, holds in _HOLDS.items() if isinstance(in_model, kind)), None)
    if holds is None or (detail and holds in (Holds.REFERENCE, Holds.FLAG)):
        raise ImproperlyConfigured(f"{name}: a detail holds text, a number, a moment or a choice.")
    is_choice = holds is Holds.LINE and getattr(in_model, "choices", None)
    return RecordField(name, in_model, Holds.CHOICE if is_choice else holds, detail)


_HINTS = get_type_hints(NewRecord, include_extras=True)
FIELDS = {name: _field(name, _HINTS[name]) for name in NewRecord._fields[:-2]}
DETAILS = {name: field for name, field in FIELDS.items() if field.detail}
IDENTIFYING_DETAILS = tuple(name for name, field in FIELDS.items() if field.detail and field.detail.identifies)
# A cause is a judgement that people revise, and most records share it, so it never tells two records apart.
LATE_DETAILS = tuple(name for name in DETAILS if name not in (*IDENTIFYING_DETAILS, "cause"))


def holding(*kinds: Holds) -> tuple[str, ...]:
    return tuple(name for name, field in FIELDS.items() if field.holds in kinds)
