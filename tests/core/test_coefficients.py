"""Kг is said with few digits, on the right side of its target, and with its meaning."""

import pytest
from django.utils import translation

from apps.core import coefficients
from apps.core.coefficients import Bound


@pytest.mark.parametrize(
    ("value", "given", "said"),
    [
        (0.9715, {}, "0.97"),
        (0.9715, {"failures": 400}, "0.972"),
        (0.99, {}, "0.99"),
        (0.9947, {}, "0.995"),
        (0.99962, {}, "0.9996"),
        (1.0, {}, "0.9999"),
        (0.947, {"target": 0.95}, "0.947"),
        (0.94996, {"target": 0.95}, "0.949"),
        (0.952, {"target": 0.95}, "0.95"),
        (0.9541, {"target": 0.953}, "0.954"),
        (0.9715, {"bound": Bound.AT_MOST, "about": True}, "at most about 0.97"),
        (0.9986, {"bound": Bound.AT_LEAST}, "at least 0.998"),
        (None, {"bound": Bound.AT_MOST}, "not enough data"),
    ],
)
def test_digits_and_words(value, given, said):
    with translation.override("en"):
        assert coefficients.say(value, **given) == said


def test_figures_shown_together_get_the_digits_that_tell_them_apart():
    assert coefficients.places_to_compare(0.93, 0.97) == 2
    assert coefficients.places_to_compare(0.971, 0.974) == 3
    assert coefficients.places_to_compare(0.97, 0.97, None) == 2


def test_an_upper_limit_on_readiness_is_a_lower_limit_on_days_out_of_action():
    with translation.override("uk"):
        assert coefficients.meaning(0.97) == "приблизно 11\u00a0днів простою на рік на одиницю техніки"
        assert coefficients.time_out(0.99, Bound.AT_MOST) == "щонайменше 4\u00a0дні"
        assert coefficients.time_out(0.999) == "приблизно 9\u00a0годин"
        assert coefficients.meaning(1.0, Bound.AT_MOST) == coefficients.meaning(None) == ""
