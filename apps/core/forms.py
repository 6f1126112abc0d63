"""Form fields that take what people type, and the renderer that lays every form out one way."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils import timezone
from django.utils.translation import gettext as _

from . import clock, dates, formats, numbers


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


class NumberField(forms.DecimalField):
    """Takes `1 200,5` and `1200.5` alike."""

    def __init__(self, **options: Any) -> None:
        options["widget"] = forms.TextInput({"inputmode": "decimal", "class": "short", "autocomplete": "off"})
        super().__init__(**options)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal | float):
            text = f"{Decimal(str(value)).normalize():f}"
            return text.replace(".", ",") if formats.is_ukrainian() else text
        return value

    def to_python(self, value: Any) -> Any:
        if not (text := str("" if value is None else value).strip()):
            return None
        mark = "," if formats.is_ukrainian() else "."
        try:
            return numbers.read_number(text, mark if mark in text else None).normalize() + 0
        except numbers.Ambiguous as error:
            raise forms.ValidationError(f"{error} {_('Leave out the thousands separator.')}") from None
        except numbers.Unreadable as error:
            raise forms.ValidationError(str(error)) from None


class FloatField(NumberField):
    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        return None if number is None else float(number)


class WholeField(NumberField):
    def to_python(self, value: Any) -> Any:
        number = super().to_python(value)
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
        if not (text := str(value or "").strip()):
            return None
        try:
            return clock.moment_at(dates.MomentReader().read(text).epoch)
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
