from contextlib import suppress

import pytest
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.urls import reverse

from apps.calculators.forms.base import written
from apps.calculators.forms.columns import LivesField
from apps.calculators.views.stored import CALCULATORS
from tests.calculators.conftest import missing, read


@pytest.mark.parametrize(
    "pasted",
    [
        "Наробіток\tВідмова\r\n1\xa0200,5\t1\r\n80\t0\r\n1,125\t1\r\n\t\r\n",
        "Life;Censored\n1200.5;0\n80;1\n1.125;0",
        "1200,5\t\n80\tпрацює\n\n1,125\t",
        "1,200.5\n80+\n1.125",
        "1200,5 F\n80 S\n1,125 F",
    ],
)
def test_a_column_is_read_as_pasted(pasted):
    lives = LivesField().clean(pasted)
    assert (lives.ages, lives.failed) == ([1200.5, 80, 1.125], [True, False, True])
    assert LivesField().clean(lives.written()) == lives


@pytest.mark.parametrize(
    ("pasted", "problem"),
    [
        ("Life\n\n10\nten", "Line 4, “ten”: This is not a number"),
        ("1o\n20\n30", "Line 1"),
        ("850\n1,200", "Line 2, “1,200”: This could be 1200"),
        ("10\n0", "Line 2, “0”: A life must be"),
        ("10\t1\n20", "Line 2, “20”: Say how"),
        ("1\t71\n2\t105", "Line 1, “1 71”: Say how"),
        ("10;20;30", "one life on a line"),
        pytest.param("5\n" * 10_001, "at most 10,000", id="too many"),
        pytest.param("-1\n" * 50, "More lines with problems: 45", id="all wrong"),
    ],
)
def test_a_bad_line_is_named(pasted, problem):
    with pytest.raises(ValidationError) as raised:
        LivesField().clean(pasted)
    assert problem in " ".join(raised.value.messages)


def test_a_long_column_is_answered_without_an_address(ask, client):
    def post(count):
        lives = "\n".join(f"{100 + at},5" for at in range(count))
        return client.post(reverse("calculator_weibull"), {"lives": lives, "clock": "engine_hours", "mission": 1})

    assert not missing(read(post(2000)), "2,000 ended in failure", "too many for a link")
    address = post(300).url
    client.logout()
    assert len(client.get(address).url) < 4000


@pytest.mark.parametrize(
    ("key", "query", "said"),
    [
        ("kit", {"used": 10**6, "hours": 1}, "over a million"),
        ("readiness", {"t0": "0.1", "assets": 10**5}, "over a million"),
        ("weibull", {"lives": "5\n5\n5"}, "No Weibull fit"),
        ("weibull", {"lives": "5*\n7*"}, "no failures yet"),
        ("weibull", {"lives": "5\n5.0000000001"}, "too close together"),
        ("weibull", {"lives": "0.000001\n1000000000"}, "too soon to say"),
        ("simulation", {"numbers": "0,5 1 0,2"}, "Number 2, “1”"),
        ("simulation", {"numbers": "0.5 0.5 0.5"}, "three different"),
        ("simulation", {"numbers": "", "size": 1000, "repeats": 20000}, "at most 2,000 times"),
        ("simulation", {"clock": "odometer_km"}, "kilometres cannot be added"),
        ("simulation", {"shape": "0.1", "numbers": "1e-99 0.5 0.9999999999"}, "Simulated:"),
        ("comparison", {"m1": 0, "m2": 0}, "nothing to compare"),
        ("backups", {"s1": "0.9", "k1": 1}, "empty the whole of row 1"),
        ("checking", {"p1": ""}, "at least one row"),
    ],
)
def test_degenerate_numbers_are_explained(ask, key, query, said):
    assert said in ask(key, **query)


@pytest.mark.parametrize("key", CALCULATORS)
def test_every_number_is_answered_at_its_limits_and_refused_beyond(key):
    inputs = CALCULATORS[key]
    example = inputs.asked(QueryDict("clock=odometer_km"), inputs.example)
    for name, field in inputs(example).fields.items():
        if not hasattr(field, "max_value"):
            continue
        for absurd in ("-1", "1e99", "nan", "9" * 400):
            assert name in inputs(example | {name: absurd}).errors
        for limit in (field.min_value, field.max_value):
            form = inputs(example | {name: written(limit)})
            assert name not in form.errors
            with suppress(ValidationError):
                assert not form.is_valid() or "nan" not in form.answer()["answer"]
