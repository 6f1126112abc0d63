"""Reading and checking the columns of a record's details, by what the model says of each."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.failures.models import DESCRIPTION_LIMIT
from apps.failures.record_fields import DETAILS, Holds, RecordField

from ..table import Table

_DEFAULTS = {name: field.in_model.get_default() for name, field in DETAILS.items()}


def read(table: Table, field: RecordField) -> list[Any]:
    name, units = field.name, field.detail.units if field.detail else ""
    match field.holds:
        case Holds.NUMBER:
            return table.floats(name, units)
        case Holds.WHOLE:
            return table.wholes(name, units)
        case Holds.MOMENT:
            return [moment.epoch if moment else None for moment in table.moments(name)]
        case Holds.CHOICE:
            return table.words(name)
        case Holds.LINE:
            return table.names(name, longest(field))
        case _:
            return table.prose(name, longest(field))


def longest(field: RecordField) -> int:
    return field.in_model.max_length or DESCRIPTION_LIMIT


def with_default(name: str, values: list[Any]) -> list[Any]:
    """An empty cell of a detail stands for the model's default."""
    if (default := _DEFAULTS.get(name)) is None:
        return values
    return [default if value is None else value for value in values]


def out_of_range(columns: dict[str, list[Any]]) -> list[tuple[int, RecordField]]:
    """The details, with their places, whose least or greatest number is refused. Only those are checked row by row."""
    found = []
    for place, field in enumerate(DETAILS.values()):
        if field.holds in (Holds.NUMBER, Holds.WHOLE):
            given = [value for value in columns[field.name] if value is not None]
            if given and (range_problem(field, min(given)) or range_problem(field, max(given))):
                found.append((place, field))
    return found


def range_problem(field: RecordField, value: float | None) -> str | None:
    try:
        field.in_model.run_validators(value)
    except ValidationError as error:
        return _("This number is too large.") if error.error_list[0].code == "max_value" else error.messages[0]
    return None
