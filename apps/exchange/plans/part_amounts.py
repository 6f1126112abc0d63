"""Quantities of parts: read with their measures, and put into the measure that the part is kept in."""

import re
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError

from apps.core.numbers import Unreadable
from apps.equipment import measures
from apps.equipment.models import Part
from apps.spares.models import Movement, uncountable

from ..table import Table
from .base import Refusal

_MEASURE_AT_END = re.compile(rf"(?<=[\d\s])({measures.PATTERN})\.?$", re.IGNORECASE)
_TIMES = re.compile(r"^[xх×] ?(?=\d)|(?<=\d) ?[xх×]$", re.IGNORECASE)


class Amount(NamedTuple):
    number: Decimal
    measure: str = ""  # empty if the cell names none


class AmountReader:
    def __init__(self, table: Table, field: str) -> None:
        self._number = table._number_reader(field, measures.PATTERN)

    def __call__(self, value: object) -> Amount:
        if not isinstance(value, str):
            return Amount(self._number(value))
        named = _MEASURE_AT_END.search(value)
        number = value[: named.start()] if named else _TIMES.sub("", value)
        return Amount(self._number(number.strip()), named[1] if named else "")


def factor(part: Part, measure: str, field: str) -> Decimal:
    """A row that names no measure means the part's own."""
    try:
        return measures.factor(measure, part.measure) if measure else Decimal(1)
    except Unreadable as error:
        raise Refusal(field, f"{part}: {error}") from None


def quantity_of(part: Part, amount: Amount, row_measure: str | None, field: str) -> Decimal:
    """A measure beside the number comes before that of the row."""
    size = factor(part, amount.measure or row_measure or "", field if amount.measure else "measure")
    quantity = (amount.number * size).normalize() + 0
    check_quantity(part, quantity, field)
    return quantity


def check_quantity(part: Part, quantity: Decimal, field: str) -> None:
    try:
        Movement._meta.get_field("balance").run_validators(quantity)
    except ValidationError as error:
        raise Refusal(field, error.messages[0]) from None
    if cause := uncountable(part, quantity):
        raise Refusal(field, cause)
