"""Plain records in words, for questions and for the list of replaced values."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models import Model
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.equipment.models import Asset, Component, Part
from apps.failures.record_fields import DETAILS, FIELDS, Holds, NewRecord

from ..outcome import Replacement
from .record_assets import StandIns
from .record_likeness import EMPTY, has_time

_SHOWN = ("number", "kind", "started", "parts_arrived", "restored", "component", "parts", *DETAILS)


class RecordWords:
    def __init__(self, assets: dict[int, Asset], stand_ins: StandIns) -> None:
        self._assets, self._stand_ins = assets, stand_ins

    def name(self, row: NewRecord) -> str:
        number = [_("no. %(number)s") % {"number": row.number}] if row.number else []
        return " · ".join([self._assets[row.asset].number, self._value(row, "started"), *number])

    def key(self, row: NewRecord, index: int) -> str:
        """Returns the key of a question about the row. It has no id, as a workbook's assets get new ones each check."""
        asset = "".join(filter(str.isalnum, self._assets[row.asset].number))
        return f"{asset}-{clock.day_at(row.started):%Y%m%d}-{index + 1}"

    def account(self, row: NewRecord) -> str:
        told = (self._value(row, name) for name in ("kind", "component", "description", "parts"))
        return " · ".join([self.name(row), *(Truncator(each).chars(80) for each in told if each)])

    def replacements(self, line: int, old: NewRecord, new: NewRecord) -> Iterator[Replacement]:
        """Filling in a blank replaces nothing."""
        for name in _SHOWN:
            field = "components" if name == "component" else name
            if getattr(old, field) not in EMPTY and getattr(old, field) != getattr(new, field):
                label = _("Parts used") if name == "parts" else str(FIELDS[name].in_model.verbose_name)
                yield Replacement(line, self.name(old), label, self._value(old, name), self._value(new, name))
        if old.is_open != new.is_open and new.restored is None:
            before, after = (_("Still open") if each.is_open else _("Closed") for each in (old, new))
            yield Replacement(line, self.name(old), _("State"), before, after)

    def _value(self, row: NewRecord, name: str) -> str:
        if (value := getattr(row, name)) in EMPTY:
            return ""
        if name == "parts":
            return "; ".join(f"{self._named(Part, part)} × {formats.amount(amount)}" for part, amount in value)
        if name == "component":
            return "; ".join(self._named(Component, each) for each in row.components)
        match FIELDS[name].holds:
            case Holds.MOMENT:
                moment = clock.moment_at(value)
                return formats.moment(moment) if has_time(value) else formats.day(clock.day_of(moment))
            case Holds.NUMBER | Holds.WHOLE:
                return formats.amount(value)
            case Holds.CHOICE:
                return str(dict(FIELDS[name].in_model.flatchoices)[value])
            case _:
                return str(value)

    def _named(self, model: type[Model], reference: int) -> str:
        return str(self._stand_ins.thing(reference)) if reference < 0 else self._names[model][reference]

    @cached_property
    def _names(self) -> dict[Any, dict[int, str]]:
        return {model: dict(model._base_manager.values_list("pk", "name")) for model in (Part, Component)}
