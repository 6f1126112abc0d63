"""Figures and dates in the reader's language. Rounding never turns a chance into a certainty."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal

from django.utils import dateformat, timezone
from django.utils.translation import get_language

Number = float | int | Decimal
MISSING = "—"
_UKRAINIAN = str.maketrans({",": "\u00a0", ".": ","})
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def is_ukrainian() -> bool:
    return (get_language() or "").startswith("uk")


def number(value: Number | None, places: int = 0) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    text = f"{value:,.{places}f}".replace("-", "−")
    return text.translate(_UKRAINIAN) if not text.isdecimal() and is_ukrainian() else text


def numbers(values: Iterable[float], places: int = 0) -> list[str]:
    """`number` for a long column, asking for the language once."""
    text = "\n".join(f"{each:,.{places}f}" if math.isfinite(each) else MISSING for each in values).replace("-", "−")
    return (text.translate(_UKRAINIAN) if is_ukrainian() else text).splitlines()


def amount(value: Number | None) -> str:
    """A counted or typed quantity, with only the decimals that it has."""
    if value is None:
        return MISSING
    return number(value, len(f"{value:.3f}".rstrip("0").partition(".")[2]))


def figure(value: Number | None, digits: int = 3) -> str:
    """An estimate, to this many significant digits."""
    if value is None or not math.isfinite(value) or value == 0:
        return number(value)
    magnitude = math.floor(math.log10(abs(float(value))))
    places = digits - 1 - magnitude
    return number(round(float(value), places), max(0, places)) if -4 <= magnitude < 9 else scientific(value, digits)


def scientific(value: Number | None, digits: int = 5) -> str:
    if not value or not math.isfinite(value):
        return number(value)
    mantissa, exponent = f"{float(value):.{digits - 1}e}".split("e")
    return f"{number(float(mantissa), digits - 1)}×10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def chance(value: float | None, places: int = 4) -> str:
    """A probability or coefficient from 0 to 1."""
    return _short_of_the_ends(value, 1, places)


def percent(value: float | None, places: int = 0) -> str:
    return MISSING if value is None else _short_of_the_ends(100 * value, 100, places) + "%"


def _short_of_the_ends(value: float | None, whole: int, places: int) -> str:
    if value is None:
        return MISSING
    step = 10.0**-places
    if round(value, places) >= whole:
        return ">" + number(whole - step, places)
    return "<" + number(step, places) if round(value, places) <= 0 else number(value, places)


def day(value: date | None) -> str:
    if value is None:
        return MISSING
    local = timezone.localtime(value).date() if isinstance(value, datetime) else value
    return f"{local:%d.%m.%Y}" if is_ukrainian() else dateformat.format(local, "j\u00a0M\u00a0Y")


def moment(value: datetime | None) -> str:
    """Midnight is how a date without a time is stored, so it is not shown."""
    if value is None:
        return MISSING
    local = timezone.localtime(value)
    return day(local) if local.time() == time.min else f"{day(local)} {local:%H:%M}"
