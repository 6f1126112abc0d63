"""The fields that say what one table of a file is, and which of its columns holds what."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from apps.core import text

from .. import mapping
from ..columns import KINDS
from ..options import Options

_UNDECIDED = "?"


class TableFields:
    """`prefix` is empty where the file has one table."""

    def __init__(self, form: forms.Form, table: dict[str, Any], prefix: str) -> None:
        self._form, self.table, self._prefix = form, table, prefix
        self.kind = KINDS.get(table["kind"])
        self._settled: list[str] = []
        self.open: list[str] = []
        self._add_kind()
        self._add_columns()

    @property
    def settled(self) -> list[forms.BoundField]:
        return [self._form[name] for name in self._settled]

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each header with the field that it is read as."""
        read_as: dict[int, str] = {}
        for field, places in self.table["found"].items():
            if self.kind and len(places) == 1:
                read_as[places[0]] = str(self.kind.label_of(field))
        return [(title, read_as.get(place, "")) for place, title in enumerate(self.table["header"])]

    def _add(self, name: str, label: str, choices: list[Any], initial: str, is_open: bool) -> None:
        label = f"«{self.table['key']}»: {label}" if is_open and self._prefix else label
        field = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)
        self._form.fields[self._prefix + name] = field
        (self.open if is_open else self._settled).append(self._prefix + name)

    def _add_kind(self) -> None:
        kinds = [*([] if self.kind else [("", _("Choose…"))]), *((name, each.label) for name, each in KINDS.items())]
        label = _("What does the sheet hold?") if self._prefix else _("What does the file hold?")
        self._add("kind", label, kinds, self.table["kind"], not self.kind or bool(self.table["unsettled"]))

    def _add_columns(self) -> None:
        if not self.kind:
            return
        titles = [(str(place), f"{place + 1}. {title[:60]}") for place, title in enumerate(self.table["header"])]
        for field in self.kind.fields:
            places, choices = self.table["found"].get(field), [("", _("No such column")), *titles]
            initial = "" if places is None else str(places[0]) if len(places) == 1 else _UNDECIDED
            if initial not in dict(choices):
                initial, choices = _UNDECIDED, [(_UNDECIDED, _("Choose…")), *choices]
            label, is_open = str(self.kind.label_of(field)), field in self.table["unsettled"]
            label = _("Column for “%(field)s”") % {"field": label} if is_open else label
            self._add(f"column_{field}", label, choices, initial, is_open)

    @property
    def starts_over(self) -> bool:
        """The lists of columns and words were drawn for another kind of file."""
        return f"{self._prefix}kind" in self._form.changed_data

    def _typed(self) -> dict[str, str]:
        fields = self.kind.fields if self.kind else ()
        return {field: self._form.cleaned_data.get(f"{self._prefix}column_{field}", "") for field in fields}

    def shared_columns(self) -> Iterator[tuple[str, str]]:
        """A field's name and its error. A plate may also be the name of its asset."""
        used: dict[str, str] = {}
        for field, place in self._typed().items():
            first = used.setdefault(place, field)
            if self.kind and place.isdigit() and first != field and {first, field} != {"asset", "plate"}:
                cause = _("This column is already chosen for “%(field)s”.") % {"field": self.kind.label_of(first)}
                yield f"{self._prefix}column_{field}", cause

    def choices(self, kind: str, columns: dict[str, str]) -> dict[str, Any]:
        """The table's kind and columns, given what was said before. Only what differs from the usual is kept."""
        chosen_kind = self._form.cleaned_data[f"{self._prefix}kind"]
        if not self.kind or self.starts_over:
            return {"kind": chosen_kind, "columns": {}}
        header, changed = self.table["header"], dict[str, str]()
        keys = [text.key(title) for title in header]
        names = [header[at] if key and keys.count(key) == 1 else str(at + 1) for at, key in enumerate(keys)]
        chosen = {field: [int(place)] if place else [] for field, place in self._typed().items() if place != _UNDECIDED}
        while True:  # naming one column can change how another is recognised
            found = mapping.candidates(self.kind, header, Options(columns=self.table["in_force"] | changed))
            differing = [field for field in chosen if field not in changed and found.get(field, []) != chosen[field]]
            if not differing:
                break
            changed |= {field: names[chosen[field][0]] if chosen[field] else "" for field in differing}
        # Other columns could make the table look like another kind.
        return {"kind": chosen_kind if columns or changed else kind, "columns": columns | changed}
