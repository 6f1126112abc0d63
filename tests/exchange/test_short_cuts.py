"""Wherever a short cut answers, the full reader gives the same."""

from datetime import datetime

from hypothesis import example, given, settings
from hypothesis import strategies as st

from apps.core import dates, numbers
from apps.exchange import cells, plain_cells

seeded = settings(derandomize=True, max_examples=400, deadline=None)
CLOCK_CHANGES = st.datetimes(datetime(2023, 3, 25), datetime(2023, 3, 27)) | st.datetimes(
    datetime(2023, 10, 28), datetime(2023, 10, 30)
)


@seeded
@given(st.text("ab Яї1.,+-=#'?/e\u0306\u00a0\u200b\n", max_size=12) | st.text(max_size=12))
@example("Тече вода")
@example("1,2E+11")
def test_text(cell):
    if (value := plain_cells.texts(10)([cell])[0]) is not None:
        assert value == cells.name(cells.content(cell)) == cells.content(cell)
        assert len(value) <= 10


@seeded
@given(st.lists(st.just("Тече вода") | st.text("abЯ1 ?+\u0306", min_size=4, max_size=11), max_size=5))
def test_a_run_of_texts_is_read_as_each_would_be_alone(run):
    read = plain_cells.texts(10)
    assert read(run) == [read([cell])[0] for cell in run]


def test_no_word_for_a_blank_is_taken_for_text():
    assert [word for word in cells.BLANKS if plain_cells.texts(99)([word])[0]] == []


@seeded
@given(st.text("0123456789,. -", max_size=8))
@example("9,99")
def test_numbers(cell):
    if (value := plain_cells.numbers([cell])[0]) is not None:
        assert value == float(numbers.read_number(cell))


@seeded
@given(
    st.datetimes(datetime(1970, 1, 1), datetime(2030, 1, 1)) | CLOCK_CHANGES,
    st.sampled_from(["%Y-%m-%d", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y"]),
    st.sampled_from(["", " %H:%M", " %H:%M:%S", " %I:%M %p"]),
    st.sampled_from([None, "dmy", "mdy"]),
)
def test_moments(moment, day, time, order):
    cell = moment.strftime(day + time)
    if (value := plain_cells.moments(dates.MomentReader(order))([cell])[0]) is not None:
        assert value == dates.MomentReader(order).read(cell)


def test_the_usual_cells_do_take_the_short_cuts():
    assert plain_cells.texts(20)(["Тече вода", ""]) == ["Тече вода", None]
    assert plain_cells.numbers(["9,99"]) == [9.99]
    assert plain_cells.moments(dates.MomentReader())(["01.01.2024 02:00"])[0].epoch == 1_704_067_200
