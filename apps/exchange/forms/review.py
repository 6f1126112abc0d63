"""The questions about a checked file, drawn from its report."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from apps.core import formats
from apps.core.forms.fields import TextField
from apps.equipment.models import EquipmentType

from ..columns import KINDS, LABELS
from ..flow.proposals import starts_from_nothing
from ..flow.words import Names, Word
from ..meanings import MEANINGS
from ..models import Upload
from ..options import Options
from . import questions
from .tables import TableFields

_LONGEST_LIST = 300
_PLAIN = ("sheet", "encoding", "dates", "decimal", "unit", "type", "asset", "create")


class ReviewForm(forms.Form):
    """What must be answered comes first. The rest is there to be looked over and changed."""

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data, use_required_attribute=False)
        self._user, self._report, self._options = upload.user, upload.report, Options(**upload.options)
        self._words: list[Word] = self._report.get("words", [])
        self._asked: dict[str, str] = self._report.get("asked", {})
        self._questions = {f"answer_{at}": each for at, each in enumerate(self._report.get("questions", []))}
        self._names: dict[str, Names] = {}
        self._groups: dict[str, list[str]] = {"questions": [], "words": [], "other": []}
        tables = self._report.get("tables", [])
        self._kinds = {table["kind"] for table in tables} - {""}
        self._add_reading()
        self.tables = [TableFields(self, each, f"t{at}_" if tables[1:] else "") for at, each in enumerate(tables)]
        self._groups["questions"] += [name for table in self.tables for name in table.open]
        self._add_formats()
        for number, word in enumerate(self._words):
            self._add_word(f"word_{number}", word)
        self._add_defaults()
        self.fields |= {name: questions.field_for(question) for name, question in self._questions.items()}

    @cached_property
    def groups(self) -> dict[str, list[forms.BoundField]]:
        return {group: [self[name] for name in names] for group, names in self._groups.items()}

    @cached_property
    def topics(self) -> list[tuple[str, list[forms.BoundField]]]:
        by_topic: dict[str, list[forms.BoundField]] = {topic: [] for topic in questions.TOPICS}
        for name, question in self._questions.items():
            by_topic[question["topic"]].append(self[name])
        return [(str(questions.TOPICS[topic]), fields) for topic, fields in by_topic.items() if fields]

    def type_names(self) -> list[str]:
        return list(EquipmentType.objects.values_list("name", flat=True)[:_LONGEST_LIST])

    def _add(self, name: str, field: forms.Field, group: str = "") -> None:
        if name in _PLAIN and field.initial is None:
            field.initial = getattr(self._options, name)
        field.required = False
        self.fields[name] = field
        matters = name in self._asked or field.initial
        self._groups[group or ("questions" if matters else "other")].append(name)

    def _choose(self, name: str, label: str, choices: list[Any], group: str = "", **more: Any) -> None:
        self._add(name, forms.ChoiceField(label=label, choices=choices, **more), group)

    def _add_reading(self) -> None:
        if len(sheets := self._report.get("sheets", [])) > 1:
            self._choose("sheet", _("Which sheet to read"), [("", _("All of them")), *zip(sheets, sheets, strict=True)])
        if "encoding" in self._asked or self._options.encoding:
            encodings = [
                ("", _("Recognise automatically")),
                ("windows-1251", _("Cyrillic, from Windows (Windows-1251)")),
                ("koi8-u", _("Cyrillic, from old Unix (KOI8-U)")),
                ("cp866", _("Cyrillic, from DOS (CP866)")),
                ("windows-1252", _("Western European (Windows-1252)")),
                ("utf-8", "Unicode (UTF-8)"),
            ]
            group = "other" if self._kinds else "questions"
            self._choose("encoding", _("In which encoding was the file saved?"), encodings, group)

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
        # Beside a list of the fleet, an asset that only the log names may well be a slip.
        is_unlisted = field == "asset" and self._report.get("fleet") and self._options.create
        group = "questions" if said or causes_refusal or is_unlisted else "words"
        label = _("%(field)s: “%(word)s”") % {"field": LABELS[field], "word": word["text"]}
        if len(labels) > _LONGEST_LIST:
            self._add(name, TextField(label=label, help_text=hint, initial=said, max_length=200), group)
            return
        can_be_added = field == "unit" or (field == "asset" and "records" in self._kinds)
        blank = _("Add as new") if self._options.create and can_be_added else _("Choose…")
        choices: list[Any] = [] if word["known"] else [("", blank)]
        others = [choice for choice in labels.items() if choice not in nearest]
        choices += [(_("Nearest"), nearest), (_("Others"), others)] if nearest else others
        self._choose(name, label, choices, group, initial=said or word["known"], help_text=hint)

    def _add_defaults(self) -> None:
        fields = {field for kind in self._kinds for field in KINDS[kind].fields}
        if "unit" in fields and starts_from_nothing(self._user):
            self._add_first_unit()
        elif "unit" in fields:
            units = [("", "—"), *self._names_of("unit").labels.items()]
            hint = _("New units go under it.") if self._options.create else ""
            self._choose("unit", _("Unit of the rows that name none"), units, help_text=hint)
        if "type" in fields:
            widget = forms.TextInput({"list": "type-names", "autocomplete": "off"})
            label = _("Equipment type of the rows that name none")
            self._add("type", TextField(label=label, max_length=200, widget=widget))
        if self._kinds & {"records", "readings"} and ("asset" in self._asked or self._options.asset):
            label = _("If the whole file is about one asset, its number or plate")
            self._add("asset", TextField(label=label, max_length=100))
        if self._kinds & {"records", "assets", "kits"}:
            self._add("create", forms.BooleanField(label=_("Add the assets and units that are still unknown")))

    def _add_first_unit(self) -> None:
        """Asks for the first unit's name. Until it is given, the preview uses a stand-in that is never stored."""
        unnamed = bool(self._report.get("unnamed"))
        hint = _("It will be added, with the stations that the file names under it.")
        initial = "" if unnamed else self._options.unit
        field = TextField(label=_("The name of your unit"), help_text=hint, max_length=100, initial=initial)
        self._add("unit", field, "questions" if self._options.unit else "")
        field.required = unnamed

    def _names_of(self, field: str) -> Names:
        if field not in self._names:
            self._names[field] = Names(field, "records" in self._kinds, self._user, self._report.get("fleet", []))
        return self._names[field]

    def clean(self) -> None:
        data = self.cleaned_data
        for table in () if self.reads_another_table() else self.tables:
            for name, cause in () if table.starts_over else table.shared_columns():
                self.add_error(name, cause)
        for number, word in enumerate(self._words):
            if word["field"] not in MEANINGS and (typed := data.get(name := f"word_{number}")):
                names = self._names_of(word["field"])
                data[name] = names.known(typed)
                if data[name] not in names.labels:
                    self.add_error(name, _("Nothing in your units has this number or name."))

    def reads_another_table(self) -> bool:
        return bool({"sheet", "encoding"} & set(self.changed_data))

    def options(self) -> Options:
        data, before = self.cleaned_data, self._options
        options = replace(before, **{name: data[name] for name in _PLAIN if name in data})
        if options.unit and starts_from_nothing(self._user):
            options = replace(options, create=True)
        if self.reads_another_table():
            return replace(options, kind="", columns={}, tables={}, values={}, answers={})
        values: dict[str, dict[str, str]] = {}
        for number, word in enumerate(self._words):
            if (value := data[f"word_{number}"]) and value != word["known"]:
                values.setdefault(word["field"], {})[word["text"]] = value
        answers = {
            each["key"]: data[name] for name, each in self._questions.items() if data[name] in dict(each["choices"])
        }
        options = replace(options, values=values, answers=before.answers | answers)
        if len(self.tables) == 1:
            return replace(options, **self.tables[0].choices(before.kind, before.columns))
        tables = {}
        for fields in self.tables:
            said = before.tables.get(key := fields.table["key"], {})
            tables[key] = fields.choices(said.get("kind", ""), said.get("columns", {}))
        return replace(options, tables={key: said for key, said in tables.items() if any(said.values())})
