"""The import command's options as forms."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.units.models import Unit, User

from . import mapping
from .columns import KINDS, LABELS, FileKind
from .options import Options, read_columns, read_values
from .reading.grid import check_bytes

_KIND_CHOICES = [(name, kind.label) for name, kind in KINDS.items()]
_RECOGNISE = ("", _("Recognise automatically"))
_MAIN = ("file", "kind", "unit", "type", "create")


def _lines() -> forms.Textarea:
    return forms.Textarea({"rows": 3, "spellcheck": "false"})


def _file_field(**options: Any) -> forms.FileField:
    widget = forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"})
    return forms.FileField(widget=widget, validators=[lambda file: check_bytes(file.size)], **options)


class OptionsForm(forms.Form):
    file = _file_field(label=_("Corrected file"), help_text=_("Leave empty to use the same file."), required=False)
    kind = forms.ChoiceField(label=_("Kind of file"), choices=[_RECOGNISE, *_KIND_CHOICES], required=False)
    unit = forms.CharField(
        label=_("Unit"),
        help_text=_("Code or name, for rows that name no unit."),
        max_length=200,
        required=False,
        widget=forms.TextInput({"list": "own-units", "autocomplete": "off"}),
    )
    type = forms.CharField(
        label=_("Equipment type"), help_text=_("For assets whose rows name no type."), max_length=200, required=False
    )
    create = forms.BooleanField(label=_("Add unknown assets and units"), required=False)
    map = forms.CharField(
        label=_("Columns"),
        help_text=_("One on a line: the field, then its header in your file, like started=Opened."),
        required=False,
        widget=_lines(),
    )
    value = forms.CharField(
        label=_("Meanings of words"),
        help_text=_("One on a line: the field, your word and its meaning, like kind:other=defect."),
        required=False,
        widget=_lines(),
    )
    dates = forms.ChoiceField(
        label=_("Order of day and month"),
        choices=[_RECOGNISE, ("dmy", _("Day first (dmy): 31/12/2024")), ("mdy", _("Month first (mdy): 12/31/2024"))],
        required=False,
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"), choices=[_RECOGNISE, (",", _("Comma: 0,5")), (".", _("Point: 0.5"))], required=False
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"),
        choices=[_RECOGNISE, *((name, name) for name in ("UTF-8", "Windows-1251", "KOI8-U", "CP866", "Windows-1252"))],
        required=False,
    )
    sheet = forms.CharField(label=_("Sheet"), help_text=_("Name or number."), max_length=100, required=False)
    skip_bad = forms.BooleanField(label=_("Skip bad rows and store the rest"), required=False)

    def clean_map(self) -> dict[str, str]:
        return read_columns(filter(str.strip, self.cleaned_data["map"].splitlines()))

    def clean_value(self) -> dict[str, dict[str, str]]:
        return read_values(filter(str.strip, self.cleaned_data["value"].splitlines()))

    def options(self) -> Options:
        data = self.cleaned_data
        chosen = {field: title for field in LABELS if (title := self.data.get(f"column_{field}"))}
        if data["kind"]:  # the lists may have been drawn for another kind
            chosen = {field: title for field, title in chosen.items() if field in KINDS[data["kind"]].fields}
        columns = {field: "" if title == ColumnsForm.LEAVE_OUT else str(title) for field, title in chosen.items()}
        plain = {name: value for name, value in data.items() if name not in ("file", "map", "value")}
        return Options(columns=columns | data["map"], values=data["value"], dry_run="check" in self.data, **plain)

    def main_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _MAIN if name in self.fields]

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in _MAIN]

    def uses_other_fields(self) -> bool:
        return any(field.data for field in self.other_fields())


class UploadForm(OptionsForm):
    file = _file_field(label=_("File"), help_text=_("CSV, XLSX, XLS or ODS."))


class ColumnsForm(forms.Form):
    """A list of the file's headers for each field. `OptionsForm.options` reads the choices."""

    LEAVE_OUT = "\u2205"

    def __init__(self, kind: FileKind, header: Sequence[str], options: Options) -> None:
        super().__init__(use_required_attribute=False)
        found = mapping.candidates(kind, header, options)
        names = [title if title and header.count(title) == 1 else str(at + 1) for at, title in enumerate(header)]
        titles = [(name, f"{at + 1}. {header[at][:60]}") for at, name in enumerate(names)]
        for field in kind.fields:
            places, chosen = found.get(field, []), options.columns.get(field)
            recognised = header[places[0]] if len(places) == 1 and chosen is None else ""
            default = gettext("Recognised: %(title)s") % {"title": recognised} if recognised else "—"
            self.fields[f"column_{field}"] = forms.ChoiceField(
                label=f"{LABELS[field]} ({field})",
                choices=[("", default), *titles, (self.LEAVE_OUT, gettext("Do not use"))],
                initial=self.LEAVE_OUT if chosen == "" else names[places[0]] if chosen and places else "",
                required=field in kind.required,
            )


class ExportForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind of file"), choices=_KIND_CHOICES, initial="records")
    unit = forms.ModelChoiceField(Unit.objects.none(), label=_("Unit"), empty_label=_("All my units"), required=False)
    format = forms.ChoiceField(label=_("Format"), choices=[("xlsx", "Excel (XLSX)"), ("csv", "CSV")], required=False)

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, auto_id="export_%s")
        self.fields["unit"].queryset = Unit.objects.visible_to(user)  # type: ignore[attr-defined]
        self.fields["format"].required = data is None


def in_page_words(message: str) -> str:
    """Messages name the command's flags; a page has labelled fields in their place."""

    def label(flag: re.Match[str]) -> str:
        field = OptionsForm.base_fields.get(flag[1])
        return gettext("“%(label)s”") % {"label": field.label} if field else flag[0]

    return re.sub(r"(?<!\S)--([a-z]+)", label, message)
