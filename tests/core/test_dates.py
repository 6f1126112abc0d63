from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core import clock
from apps.core.dates import MomentReader, write_moment
from apps.core.numbers import Ambiguous, Unreadable


def read(value, order=None):
    return write_moment(clock.moment_at(MomentReader(order).read(value).epoch))


@pytest.mark.parametrize(
    "value",
    [
        "2023-03-15T14:30:00",
        "15.03.23 14:30",
        "15.3.2023 14.30",
        "3/15/2023 2:30 PM",
        "15/03/2023 14:30",
        "15 березня 2023 р. о 14:30",
        "15 марта 2023 г. 14:30",
        "Wed, March 15, 2023 14:30",
        "2023-03-15T12:30Z",
        "2023-03-15 13:30+01:00",
        "2023-03-15 14:29:59.6",
        "45000,604166667",
        45000.604166667,
        datetime(2023, 3, 15, 14, 30),
    ],
)
def test_one_moment_in_many_spellings(value):
    assert read(value) == "2023-03-15 14:30"


@pytest.mark.parametrize("value", ["31.06.2023", "2023", "0", 12.0, "15.03.2023 25:00", "01.01.1900", "soon", True])
def test_what_is_not_a_date_is_refused(value):
    with pytest.raises(Unreadable):
        read(value)


def test_a_slashed_date_is_never_guessed():
    with pytest.raises(Ambiguous):
        read("03/04/2023")
    assert (read("03/04/2023", "dmy")[:10], read("03/04/2023", "mdy")[:10]) == ("2023-04-03", "2023-03-04")


def test_a_bare_date_has_no_time():
    assert not any(MomentReader().read(value).has_time for value in ("15.03.2023", date(2023, 3, 15), 45000))


def test_clock_changes_are_marked():
    marks = [MomentReader().read(value).clock_change for value in ("2023-10-29 03:30", "2023-03-26 03:30")]
    assert marks == ["repeated", "skipped"]


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 2 * 10**9) | st.integers(1698537600 - 7200, 1698537600 + 10800))
def test_what_is_written_reads_back(epoch):
    assert MomentReader().read(write_moment(clock.moment_at(epoch))).epoch == epoch


@settings(derandomize=True, deadline=None)
@given(st.text("0123456789.:/- TZ+", max_size=22))
def test_any_text_is_a_plausible_moment_or_a_sentence(value):
    try:
        year = int(read(value)[:4])
    except Unreadable:
        return
    assert 1939 <= year <= 2101


GENITIVE = "січня лютого березня квітня травня червня липня серпня вересня жовтня листопада грудня".split()  # noqa: SIM905
SPELLINGS = [
    ("%d.%m.%Y %H:%M", None),
    ("%d,%m,%Y %H.%M", None),
    ("%H:%M %d.%m.%Y", None),
    ("пн %d.%m.%Y р. о %H год. %M хв.", None),
    ("«%d» {month} %Y року, %H:%M год.", None),
    ("%Y-%m-%dT%H:%M:00.000", None),
    ("%d-%b-%Y %H:%M", None),
    ("%B %d, %Y at %I:%M %p", None),
    ("%d/%m/%Y %H:%M", "dmy"),
    ("%m/%d/%Y %I:%M:00 %p", "mdy"),
]


@settings(derandomize=True, deadline=None)
@given(st.datetimes(datetime(1992, 1, 1), datetime(2099, 1, 1)).filter(lambda wall: wall.hour > 4))
def test_every_spelling_gives_the_wall_time(wall):
    wall = wall.replace(second=0, microsecond=0)
    serial = (wall - datetime(1899, 12, 30)).total_seconds() / 86_400
    values = [(wall.strftime(form).format(month=GENITIVE[wall.month - 1]), order) for form, order in SPELLINGS]
    for value, order in (*values, (serial, None), (f"{serial:.8f}".replace(".", ","), None)):
        assert read(value, order) == f"{wall:%Y-%m-%d %H:%M}", value


@pytest.mark.parametrize("value", ["05.03.2023 08:30-10:00", "2023-03-05 08:30-10:00", "05.03.2023 22:00-06:00"])
def test_a_span_of_time_is_not_an_offset(value):
    with pytest.raises(Unreadable, match="span"):
        read(value)


@pytest.mark.parametrize("value", ["2023-03-05T03:30-10:00", "2023-03-05 08:30-05:00", "05.03.2023 08:30 UTC-5"])
def test_an_offset_west_of_utc_is_read(value):
    assert read(value) == "2023-03-05 15:30"
