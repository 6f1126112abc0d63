from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from apps.core.forms.fields import DayField, FloatField, MomentField, NumberField, WholeField
from tests import make


@pytest.fixture(params=["uk", "en"], autouse=True)
def _language(request):
    with translation.override(request.param):
        yield


@pytest.mark.parametrize(
    ("typed", "number"), [("1 200,5", "1200.5"), ("1200.5", "1200.5"), ("0.995", "0.995"), ("0,995", "0.995")]
)
def test_numbers_are_taken_as_people_type_them(typed, number):
    assert NumberField().clean(typed) == Decimal(number)


@pytest.mark.parametrize("typed", ["NaN", "inf", "1,2,3", "два", "1e999999999", "9" * 400])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(ValidationError):
        FloatField().clean(typed)


def test_a_whole_number_is_never_rounded():
    assert WholeField().clean("1 200") == 1200
    with pytest.raises(ValidationError):
        WholeField().clean("1,5")


def test_dates_are_day_first_and_never_guessed():
    assert DayField().clean("5.3.24") == date(2024, 3, 5)
    for typed in ("31.2.24", "3/5/24", "31.12.9999"):
        with pytest.raises(ValidationError):
            DayField().clean(typed)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (FloatField(), 1.125),
        (NumberField(), Decimal("1200.000")),
        (DayField(), date(2024, 3, 5)),
        (MomentField(), make.at("2024-03-05 14:30:15")),
    ],
)
def test_an_untouched_field_comes_back_the_same(field, value):
    assert field.clean(field.prepare_value(value)) == value
