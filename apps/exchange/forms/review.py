"""The questions about a checked file, drawn from its report."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from apps.core import formats, text
from apps.core.forms.fields import TextField
from apps.equipment.models import EquipmentType

from .. import mapping
from ..columns import KINDS, LABELS, FileKind
from ..flow.words import Names, Word
from ..meanings import MEANINGS
from ..models import Upload
from ..options import Options

_UNDECIDED = "?"
_LONGEST_LIST = 300
_PLAIN = ("sheet", "encoding", "kind", "dates", "decimal", "unit", "type", "create")


class ReviewForm(forms.Form):
    """What must be answered comes first. The rest is there to be looked over and changed."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data, use_required_attribute=False)
        self._user, self._report, self._options = upload.user, upload.report, Options(**upload.options)
        self._kind = KINDS.get(self._report.get("kind", ""))
        self._words: list[Word] = self._report.get("words", [])
        self._asked: dict[str, str] = self._report.get("asked", {})
        self._names: dict[str, Names] = {}
        self._groups: dict[str, list[str]] = {"questions": [], "columns": [], "words": [], "other": []}
        self._add_reading()
        if self._kind:
            self._add_columns(self._kind.fields)
            self._add_formats()
            for number, word in enumerate(self._words):
                self._add_word(f"word_{number}", word)
            self._add_defaults(self._kind.name, self._kind.fields)

    @cached_property
    def groups(self) -> dict[str, list[forms.BoundField]]:
        return {group: [self[name] for name in names] for group, names in self._groups.items()}

    def type_names(self) -> list[str]:
        return list(EquipmentType.objects.values_list("name", flat=True)[:_LONGEST_LIST])

    def _add(self, name: str, field: forms.Field, group: str = "") -> None:
        if name in _PLAIN and field.initial is None:
            field.initial = getattr(self._options, name)
        field.required = False
        self.fields[name] = field
        matters = name in self._asked or (name != "kind" and field.initial)
        self._groups[group or ("questions" if matters else "other")].append(name)

    def _choose(self, name: str, label: str, choices: list[Any], group: str = "", **more: Any) -> None:
        self._add(name, forms.ChoiceField(label=label, choices=choices, **more), group)

    def _add_reading(self) -> None:
        if len(sheets := self._report.get("sheets", [])) > 1:
            blank = _("Choose…") if "sheet" in self._asked else _("Recognise automatically")
            self._choose("sheet", _("Which sheet holds the table?"), [("", blank), *zip(sheets, sheets, strict=True)])
        if "encoding" in self._asked or self._options.encoding:
            encodings = [
                ("", _("Recognise automatically")),
                ("windows-1251", _("Cyrillic, from Windows (Windows-1251)")),
                ("koi8-u", _("Cyrillic, from old Unix (KOI8-U)")),
                ("cp866", _("Cyrillic, from DOS (CP866)")),
                ("windows-1252", _("Western European (Windows-1252)")),
                ("utf-8", "Unicode (UTF-8)"),
            ]
            group = "other" if "header" in self._report and self._kind else "questions"
            self._choose("encoding", _("In which encoding was the file saved?"), encodings, group)
        if "header" in self._report:
            kinds = [*([] if self._kind else [("", _("Choose…"))]), *((k, each.label) for k, each in KINDS.items())]
            group = "other" if self._kind and "unsettled" not in self._report else "questions"
            self._choose("kind", _("What does the file hold?"), kinds, group, initial=self._report.get("kind", ""))

    def _add_columns(self, fields: tuple[str, ...]) -> None:
        header = self._report["header"]
        titles = [(str(place), f"{place + 1}. {title[:60]}") for place, title in enumerate(header)]
        for field in fields:
            places, choices = self._report["found"].get(field), [("", _("No such column")), *titles]
            initial = "" if places is None else str(places[0]) if len(places) == 1 else _UNDECIDED
            if initial not in dict(choices):
                initial, choices = _UNDECIDED, [(_UNDECIDED, _("Choose…")), *choices]
            group = "questions" if field in self._report.get("unsettled", ()) else "columns"
            label = _("Column for “%(field)s”") % {"field": LABELS[field]} if group == "questions" else LABELS[field]
            self._choose(f"column_{field}", str(label), choices, group, initial=initial)

    def _add_formats(self) -> None:
        questions = {
            "dates": (
                _("How are the dates written?"),
                [("dmy", _("Day first: 03/04 is 3 April")), ("mdy", _("Month first: 03/04 is 4 March"))],
            ),
            "decimal": (
                _("Which mark stands before a fraction?"),
                [(",", _("Comma: 1,500 is one and a half")), (".", _("Point: 1.500 is one and a half"))],
            ),
        }
        for name, (label, choices) in questions.items():
            if name in self._asked or getattr(self._options, name):
                example = self._asked.get(name)
                hint = _("The file has “%(example)s”.") % {"example": example} if example else ""
                self._choose(name, label, choices, widget=forms.RadioSelect, help_text=hint)

    def _add_word(self, name: str, word: Word) -> None:
        field = word["field"]
        labels = MEANINGS.get(field) or self._names_of(field).labels
        said = self._options.values.get(field, {}).get(word["text"], "")
        nearest = [(value, labels[value]) for value in word["nearest"] if value in labels]
        hint = _("Rows: %(count)s.") % {"count": formats.number(word["rows"])}
        if nearest and not said:
            names = (value if field == "asset" else str(label) for value, label in nearest)
            hint += " " + _("Nearest: %(names)s.") % {"names": ", ".join(names)}
        causes_refusal = not word["known"] and field in self._report.get("outcome", {}).get("bad_fields", ())
        group = "questions" if said or causes_refusal else "words"
        label = _("%(field)s: “%(word)s”") % {"field": LABELS[field], "word": word["text"]}
        if len(labels) > _LONGEST_LIST:
            self._add(name, TextField(label=label, help_text=hint, initial=said, max_length=200), group)
            return
        can_be_added = field == "unit" or (field, self._report["kind"]) == ("asset", "records")
        blank = _("Add as new") if self._options.create and can_be_added else _("Choose…")
        choices: list[Any] = [] if word["known"] else [("", blank)]
        others = [choice for choice in labels.items() if choice not in nearest]
        choices += [(_("Nearest"), nearest), (_("Others"), others)] if nearest else others
        self._choose(name, label, choices, group, initial=said or word["known"], help_text=hint)

    def _add_defaults(self, kind: str, fields: tuple[str, ...]) -> None:
        if kind in ("records", "assets", "kits"):
            self._add("create", forms.BooleanField(label=_("Add the assets and units that are still unknown")))
        if "unit" in fields:
            units = [("", "—"), *self._names_of("unit").labels.items()]
            self._choose("unit", _("Unit of the rows that name none"), units)
        if "type" in fields:
            widget = forms.TextInput({"list": "type-names", "autocomplete": "off"})
            label = _("Equipment type of the rows that name none")
            self._add("type", TextField(label=label, max_length=200, widget=widget))

    def _names_of(self, field: str) -> Names:
        if field not in self._names:
            self._names[field] = Names(field, self._report["kind"], self._user)
        return self._names[field]

    def clean(self) -> None:
        data, used = self.cleaned_data, dict[str, str]()
        for field in self._kind.fields if self._kind and not self._starts_over() else ():
            place = data.get(f"column_{field}", "")
            if place.isdigit() and used.setdefault(place, field) != field:
                cause = _("This column is already chosen for “%(field)s”.") % {"field": LABELS[used[place]]}
                self.add_error(f"column_{field}", cause)
        for number, word in enumerate(self._words):
            if word["field"] not in MEANINGS and (typed := data.get(name := f"word_{number}")):
                names = self._names_of(word["field"])
                data[name] = names.known(typed)
                if data[name] not in names.labels:
                    self.add_error(name, _("Nothing in your units has this number or name."))

    def reads_another_table(self) -> bool:
        return bool({"sheet", "encoding"} & set(self.changed_data))

    def _starts_over(self) -> bool:
        """The lists of columns and words were drawn for another table or another kind of file."""
        return self.reads_another_table() or "kind" in self.changed_data

    def options(self) -> Options:
        data = self.cleaned_data
        plain = replace(self._options, **{name: data[name] for name in _PLAIN if name in data}, columns={}, values={})
        if self.reads_another_table():
            return replace(plain, kind="")
        if not self._kind or self._starts_over():
            return plain
        values: dict[str, dict[str, str]] = {}
        for number, word in enumerate(self._words):
            if (value := data[f"word_{number}"]) and value != word["known"]:
                values.setdefault(word["field"], {})[word["text"]] = value
        columns = self._columns(self._kind)
        # Other columns could make the file look like another kind.
        return replace(plain, kind=plain.kind if columns else self._options.kind, columns=columns, values=values)

    def _columns(self, kind: FileKind) -> dict[str, str]:
        """Only what differs from the usual reading of the header."""
        header, columns = self._report["header"], dict[str, str]()
        keys = [text.key(title) for title in header]
        names = [header[at] if key and keys.count(key) == 1 else str(at + 1) for at, key in enumerate(keys)]
        typed = {field: self.cleaned_data[f"column_{field}"] for field in kind.fields}
        chosen = {field: [int(place)] if place else [] for field, place in typed.items() if place != _UNDECIDED}
        while True:  # naming one column can change how another is recognised
            found = mapping.candidates(kind, header, Options(columns=columns))
            differing = [field for field in chosen if field not in columns and found.get(field, []) != chosen[field]]
            if not differing:
                return columns
            columns |= {field: names[chosen[field][0]] if chosen[field] else "" for field in differing}
