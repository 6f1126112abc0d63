from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.numbers import KILOMETRES, Ambiguous, Unreadable, decimal_mark_of, read_number, write_number


@pytest.mark.parametrize("text", ["41200.5", "41 200,5", "41\u00a0200,50 км", "41,200.5", "41.200,5", "4.12005E+4"])
def test_one_number_in_many_spellings(text):
    assert read_number(text, units=KILOMETRES) == Decimal("41200.5")


@pytest.mark.parametrize("text", ["", "1 2", "1,2,3", "12 миль", "NaN", "inf", "1-2", "."])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(Unreadable):
        read_number(text, units=KILOMETRES)


def test_three_digits_after_a_mark_need_evidence():
    with pytest.raises(Ambiguous):
        read_number("1,234")
    assert (read_number("1,234", "."), read_number("1,234", ",")) == (1234, Decimal("1.234"))
    assert [decimal_mark_of(text) for text in ("9,99", "1,234,567", "1,234", "5")] == [",", ".", None, None]


@settings(derandomize=True, deadline=None)
@given(st.decimals(0, 10**5, places=3), st.sampled_from([None, ".", ","]))
def test_what_is_written_has_one_reading(number, mark):
    assert read_number(write_number(number), mark) == number


@settings(derandomize=True, deadline=None)
@given(
    st.decimals(0, 10**9, places=3),
    st.integers(0, 3),
    st.sampled_from([("", ","), (" ", ","), ("\u00a0", ","), ("\u202f", "."), ("'", "."), (",", "."), (".", ",")]),
    st.sampled_from(["", " км", "km", " КМ."]),
)
def test_every_spelling_gives_the_number_or_asks(number, places, marks, unit):
    number = round(number, places)
    spelt = f"{number:,f}".translate({ord(","): marks[0], ord("."): marks[1]}) + unit
    assert read_number(spelt, marks[1], KILOMETRES) == number
    assert decimal_mark_of(spelt, KILOMETRES) in (None, marks[1])
    with suppress(Ambiguous):
        assert read_number(spelt, None, KILOMETRES) == number


@pytest.mark.parametrize("text", ["41 200,500", "41 200.500"])
def test_three_decimals_after_spaced_groups_are_a_fraction(text):
    assert read_number(text) == Decimal("41200.5")
    assert decimal_mark_of(text) == text[-4]
