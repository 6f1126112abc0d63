"""Inputs that repeat for each block of a system. There is always an empty row to fill, so no script is needed."""

from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from .base import Inputs, written

MOST_ROWS = 20


class RowInputs(Inputs):
    """Row 2's column "p" is the field `p2`."""

    row_name: ClassVar[StrOrPromise]
    needed: ClassVar[tuple[str, ...]]

    def __init__(self, data: Any = None, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        given, self._columns = data or initial or {}, list(self.columns())
        used = [row for row in range(1, MOST_ROWS + 1) if any(written(given.get(n)) for n in self._names(row))]
        self._numbers = range(1, min(max(used, default=1) + 1, MOST_ROWS) + 1)
        for row in self._numbers:
            for name, field in self.columns().items():
                field.required = False
                self.fields[f"{name}{row}"] = field

    @classmethod
    def columns(cls) -> dict[str, forms.Field]:
        raise NotImplementedError

    @classmethod
    def asked(cls, query: QueryDict, start: dict[str, Any]) -> dict[str, str]:
        """Rows in an address replace all of the example's."""
        if any(name.rstrip("0123456789") in cls.columns() for name in query):
            start = {name: value for name, value in start.items() if name in cls.base_fields}
        return super().asked(query, start)

    def shared(self) -> dict[str, str]:
        return {name: value for name, value in super().shared().items() if value}

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[name] for name in self._names(row)] for row in self._numbers]

    def clean(self) -> dict[str, Any]:
        self.filled: list[dict[str, Any]] = []
        for row in self._numbers:
            if not any(self.data.get(name, "").strip() for name in self._names(row)):
                continue
            cells = {name: self.cleaned_data.get(f"{name}{row}") for name in self._columns}
            for name in self.needs(cells):
                if cells[name] is None and f"{name}{row}" not in self.errors:
                    self.add_error(f"{name}{row}", _("Fill this in, or empty the whole of row %(row)s.") % {"row": row})
            self.filled.append(cells | {"name": cells["name"] or f"{self.row_name} {row}"})
        if not self.filled:
            raise ValidationError(_("Fill in at least one row."))
        return self.cleaned_data

    def needs(self, cells: dict[str, Any]) -> tuple[str, ...]:
        return self.needed

    def _names(self, row: int) -> list[str]:
        return [f"{name}{row}" for name in self._columns]
