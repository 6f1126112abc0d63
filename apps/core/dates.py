"""Reading dates and times as people and spreadsheets write them."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from . import clock
from .numbers import Ambiguous, Unreadable

FIRST_YEAR, LAST_YEAR = 1940, 2100
_UNIX_DAY = date(1970, 1, 1).toordinal()
_EXCEL_DAY = date(1899, 12, 30).toordinal()

_MONTH_NAMES = (
    "january січень січня январь января",
    "february лютий лютого февраль февраля",
    "march березень березня март марта",
    "april квітень квітня апрель апреля",
    "may травень травня май мая",
    "june червень червня июнь июня",
    "july липень липня июль июля",
    "august серпень серпня август августа",
    "september вересень вересня сентябрь сентября",
    "october жовтень жовтня октябрь октября",
    "november листопад листопада ноябрь ноября",
    "december грудень грудня декабрь декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}

_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|[а-яіїєґ'’ʼ]{2,11},|(?:пн|вт|ср|чт|пт|сб|нд|вс)\.?)\s+"
)
_YEAR_WORD = re.compile(r"\s*(?:року|рік|года|р|г)?\.?,?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-./]?)(\d\d)\2(\d\d)|(\d{4})([-./])(\d\d?)\6(\d\d?)")
_DOTTED = re.compile(r"(\d\d?)[.,] ?(\d\d?)[.,] ?(\d{4}|\d\d)")  # a Ukrainian number pad types commas
_SLASHED = re.compile(r"(\d\d?)(?:/(\d\d?)/(\d{4}|\d\d)|-(\d\d?)-(\d{4}))(?!\d)")
_DAY_THEN_NAME = re.compile(r"[«\"]?(\d\d?)(?:st|nd|rd|th|-го)?[»\"]?[-./ ]*([^\W\d]+)[-./, ]*(\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"([^\W\d]+)[-./ ]*(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_TIME = re.compile(
    r"(\d\d?)[:.-](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?"
)
_DATE_THEN_TIME = re.compile(r"(.{6,}?)(?:t|,? (?:о |об |в |at )?)(\d\d?[:.-]\d\d.*)")
_TIME_THEN_DATE = re.compile(r"(?:о |об |в )?(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.{6,})")
_TIME_IN_WORDS = re.compile(r"(?<![\d:.])(\d\d?) ?(?:год|час|ч)\.? ?(\d\d) ?(?:хв|мин)\.?")
_HOUR_WORD = re.compile(r"(?<=[:.-]\d\d) ?(?:год|ч)\.?$")
_SPAN = re.compile(r"(\d\d?)[:.-]\d\d ?-(\d\d?)(?::\d\d)?")
# What accounting programs and databases write for "no date": zeros, or the first or last day that they can hold.
_PLACEHOLDER = re.compile(
    r"(?:0?1[./-]0?1[./-](?:0001|0100|1753|1900)|00?[./-]0?[01][./-](?:0000|00|1900)|1/0/1900"
    r"|3[01][./-]12[./-](?:1899|9999|3999|2999)|12/3[01]/(?:1899|9999)|(?:0001|0100|1753|1900)-01-01|0000-00-00"
    r"|1899-12-3[01]|(?:9999|3999|2999)-12-31|\. +\.|0)"
    r"(?:[ T](?:0?0:00(?::00)?|23:59:59|12:00:00 AM|: +:)(?:\.\d+)?Z?)?"
)


class Moment(NamedTuple):
    epoch: int
    has_time: bool = True
    clock_change: str = ""  # "repeated" or "skipped" where the wall time needed a choice


def is_placeholder(value: object) -> bool:
    """A cell of day 0 comes from a workbook as midnight without a date."""
    return value in (0, time.min) or bool(_PLACEHOLDER.fullmatch(str(value)))


def slashed_order_of(text: str) -> str | None:
    """Returns "dmy" or "mdy" if this value can be read only one way, and otherwise None."""
    if not (match := _SLASHED.match(text.strip()) or _SLASHED.match(text.strip().rpartition(" ")[2])):
        return None
    first, second = int(match[1]), int(match[2] or match[4])
    return "dmy" if first > 12 >= second else "mdy" if second > 12 >= first else None


def read_day(text: str, order: str | None = None) -> date:
    year, month, day = _day_parts(_YEAR_WORD.sub("", _WEEKDAY.sub("", text.strip().lower())), order)
    if year < 100:
        year += 2000 if year <= clock.today().year % 100 + 10 else 1900
    try:
        return plausible(date(year, month, day))
    except Unreadable:
        raise
    except ValueError:
        raise Unreadable(_("There is no such date.")) from None


def plausible(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Unreadable(_("The year must be from %(first)s to %(last)s.") % {"first": FIRST_YEAR, "last": LAST_YEAR})
    return day


def _day_parts(text: str, order: str | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1] or match[5]), int(match[3] or match[7]), int(match[4] or match[8])
    if match := _DOTTED.fullmatch(text):
        return int(match[3]), int(match[2]), int(match[1])
    if match := _SLASHED.fullmatch(text):
        first, second, year = int(match[1]), int(match[2] or match[4]), int(match[3] or match[5])
        if order is None and first != second and max(first, second) <= 12:
            raise Ambiguous(_("It is not clear whether the day or the month comes first."))
        return (year, first, second) if (order or slashed_order_of(text)) == "mdy" else (year, second, first)
    if (match := _DAY_THEN_NAME.fullmatch(text)) and match[2] in _MONTHS:
        return int(match[3]), _MONTHS[match[2]], int(match[1])
    if (match := _NAME_THEN_DAY.fullmatch(text)) and match[1] in _MONTHS:
        return int(match[3]), _MONTHS[match[1]], int(match[2])
    raise Unreadable(_("This is not a date. Write it like 05.03.2024 or 05.03.2024 14:30."))


def _time_in_figures(text: str) -> str:
    return _HOUR_WORD.sub("", _TIME_IN_WORDS.sub(r"\1:\2", text)) if "год" in text or "ч" in text else text


def read_time(text: str) -> tuple[int, int | None]:
    """Seconds after midnight, and the offset from UTC where one is given."""
    text = _time_in_figures(text.strip().lower())
    if _SPAN.fullmatch(text):  # 08:30-10:00 is from and to, not ten hours behind UTC
        raise Unreadable(_("This looks like a span of time. Give one time, like 14:30."))
    match = _TIME.fullmatch(text)
    if not match:
        raise Unreadable(_("This is not a time. Write it like 14:30."))
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if match[4] else 23 if minute or second else 24):
        raise Unreadable(_("There is no such time."))
    if match[4]:
        hour = hour % 12 + (12 if match[4].startswith("p") else 0)
    offset = None
    if match[5]:
        shift = re.search(r"([+-])(\d\d?):?(\d\d)?$", match[5])
        offset = int(shift[1] + "1") * (int(shift[2]) * 3600 + int(shift[3] or 0) * 60) if shift else 0
        if abs(offset) > 14 * 3600:
            raise Unreadable(_("There is no such time."))
    return hour * 3600 + minute * 60 + int(second + 0.5), offset


class MomentReader:
    """Reads a column of moments. Days and times repeat in a log, so each is worked out once."""

    def __init__(self, order: str | None = None) -> None:
        self._order = order
        self._zone = timezone.get_default_timezone()
        self._days: dict[str, int] = {}
        self._times: dict[str, tuple[int, int | None]] = {}
        self._offsets: dict[int, int | None] = {}

    def read(self, value: object) -> Moment:
        if isinstance(value, str):
            day_text, _space, time_text = value.partition(" ")
            if day_text in self._days and time_text in self._times:
                return self.at(self._days[day_text], *self._times[time_text])
            return self._read_text(" ".join(value.lower().split()))
        if isinstance(value, datetime):
            past_midnight = value - datetime.combine(value.date(), time.min)
            return self._from_cell(value.toordinal(), past_midnight.total_seconds())
        if isinstance(value, date):
            return self._from_cell(value.toordinal(), 0)
        if isinstance(value, int | float) and not isinstance(value, bool):
            return self._read_text(f"{value:.9f}" if value % 1 else f"{value:.0f}")
        raise Unreadable(_("This is not a date. Write it like 05.03.2024 or 05.03.2024 14:30."))

    def _read_text(self, text: str) -> Moment:
        if _SERIAL.fullmatch(text):
            whole, fraction = divmod(float(text.replace(",", ".")), 1)
            return self._from_cell(_EXCEL_DAY + int(whole), fraction * clock.DAY)
        text = _time_in_figures(text)
        if time_first := _TIME_THEN_DATE.fullmatch(text):
            text = f"{time_first[2]} {time_first[1]}"
        match = _DATE_THEN_TIME.fullmatch(text)
        day_text = match[1] if match else text
        try:
            if day_text not in self._days:
                self._days[day_text] = read_day(day_text, self._order).toordinal()
        except Unreadable:
            if not match or not _DOTTED.search(text[-10:]):
                raise
            day_text, match = text, None  # what looked like a time was the date after a weekday
            self._days[text] = read_day(text, self._order).toordinal()
        if not match:
            return self._from_cell(self._days[day_text], 0)
        time_text = match[2]
        span = _SPAN.fullmatch(time_text) if time_text not in self._times else None
        if span and _YEAR_FIRST.fullmatch(day_text) and ("t" in text or int(span[2]) < int(span[1])):
            time_text = time_text.replace("-", ":00-")  # ISO with an offset west of UTC
        if time_text not in self._times:
            self._times[time_text] = read_time(time_text)
        return self.at(self._days[day_text], *self._times[time_text])

    def _from_cell(self, ordinal: int, seconds: float) -> Moment:
        """A spreadsheet stores a date without a time as midnight."""
        plausible(date.fromordinal(ordinal))
        rounded = int(seconds + 0.5)
        return self.at(ordinal, rounded) if rounded else Moment(self.at(ordinal, 0).epoch, has_time=False)

    def at(self, ordinal: int, seconds: int, offset: int | None = None) -> Moment:
        wall = (ordinal - _UNIX_DAY) * clock.DAY + seconds
        if offset is None:
            if ordinal not in self._offsets:
                first, last = self._offset(ordinal, 0), self._offset(ordinal, clock.DAY, fold=1)
                self._offsets[ordinal] = first if first == last else None
            offset = self._offsets[ordinal]
        if offset is not None:
            return Moment(wall - offset)
        before, after = self._offset(ordinal, seconds), self._offset(ordinal, seconds, fold=1)
        return Moment(wall - before, True, "" if before == after else "repeated" if before > after else "skipped")

    def _offset(self, ordinal: int, seconds: int, fold: int = 0) -> int:
        wall = datetime.fromordinal(ordinal) + timedelta(seconds=seconds)
        return int((wall.replace(tzinfo=self._zone, fold=fold).utcoffset() or timedelta()).total_seconds())


def write_moment(moment: datetime | None) -> str:
    """The form for files: local ISO, with the offset only in the hour that a clock change repeats."""
    if moment is None:
        return ""
    local = moment.astimezone(timezone.get_default_timezone())
    text = local.isoformat(" ", "seconds")
    if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset():
        return text[: 19 if local.second else 16]
    # The seconds keep an offset west of UTC from looking like a span of time.
    return text if local.second or text[19] == "-" else text[:16] + text[19:]
