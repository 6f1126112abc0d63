"""Form fields that take what people type, and the renderer that lays every form out one way."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from .. import clock, dates, formats, numbers, text

# Past this, a float no longer holds every whole number.
TOO_LARGE = 10**15


class NumberField(forms.DecimalField):
    """Takes `1 200,5` and `1200.5` alike."""

    def __init__(self, **options: Any) -> None:
        options["widget"] = forms.TextInput({"inputmode": "decimal", "class": "short", "autocomplete": "off"})
        # The float 0.1 is a little above the decimal 0.1, and would refuse it.
        for limit in ("min_value", "max_value"):
            if isinstance(options.get(limit), float):
                options[limit] = Decimal(str(options[limit]))
        super().__init__(**options)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal | float):
            plain = f"{Decimal(str(value)).normalize():f}"
            return plain.replace(".", ",") if formats.is_ukrainian() else plain
        return value

    def to_python(self, value: Any) -> Any:
        if not (typed := str("" if value is None else value).strip()):
            return None
        mark = "," if formats.is_ukrainian() else "."
        try:
            return numbers.read_number(typed, mark if mark in typed else None).normalize() + 0
        except numbers.Ambiguous as error:
            raise forms.ValidationError(f"{error} {_('Leave out the thousands separator.')}") from None
        except numbers.Unreadable as error:
            raise forms.ValidationError(str(error)) from None

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and abs(value) >= TOO_LARGE:
            raise forms.ValidationError(_("This number has too many digits."))


class FloatField(NumberField):
    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        return None if number is None else float(number)


class WholeField(NumberField):
    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        if number is not None and number != number.to_integral_value():
            raise forms.ValidationError(_("Enter a whole number."))
        return None if number is None else int(number)


class MomentField(forms.Field):
    """Takes `5.3.24 14:30`, ISO and month names. A slashed date must have only one reading."""

    widget = forms.TextInput({"class": "medium", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        return f"{timezone.localtime(value):%d.%m.%Y}{dates.write_moment(value)[10:]}"

    def to_python(self, value: Any) -> Any:
        if not (typed := str(value or "").strip()):
            return None
        try:
            return clock.moment_at(dates.MomentReader().read(typed).epoch)
        except numbers.Unreadable as error:
            raise forms.ValidationError(str(error)) from None


class DayField(MomentField):
    widget = forms.TextInput({"class": "short", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, date):
            return value.isoformat() if self.widget.input_type == "date" else f"{value:%d.%m.%Y}"
        return value

    def to_python(self, value: Any) -> Any:
        moment = super().to_python(value)
        return moment and clock.day_of(moment)


class DayPicker(forms.TextInput):
    input_type = "date"


class TextField(forms.CharField):
    """A text field that drops stray spaces and invisible characters, as an import does."""

    def to_python(self, value: Any) -> Any:
        typed = super().to_python(value) or ""
        return text.tidy_lines(typed) if isinstance(self.widget, forms.Textarea) else text.tidy(typed)


_FIELDS: dict[type, type[forms.Field]] = {
    models.DateTimeField: MomentField,
    models.DateField: DayField,
    models.DecimalField: NumberField,
    models.FloatField: FloatField,
    models.IntegerField: WholeField,
    models.CharField: TextField,
    models.TextField: TextField,
}


def field_for(field: models.Field, **options: Any) -> forms.Field | None:
    """A ModelForm's formfield_callback."""
    chosen = next((ours for theirs, ours in _FIELDS.items() if isinstance(field, theirs) and not field.choices), None)
    if isinstance(field, models.TextField):
        options.setdefault("widget", forms.Textarea({"rows": 3}))
    if chosen:
        options.setdefault("form_class", chosen)
    return field.formfield(**options)
