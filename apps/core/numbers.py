"""Reading numbers as people and spreadsheets write them."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

KILOMETRES = r"км|km"
HOURS = r"год(?:ин[аи]?)?|мото-?год(?:ин[аи]?)?|м[/.]?(?:г|год|ч)|моточас(?:а|ов)?|ч(?:ас(?:а|ов)?)?|h|hrs?|hours?"
DAYS = r"д|дн(?:і|ів|я|ей)?|день|діб|доб[аи]|сут(?:ок)?|d|days?"
PIECES = r"шт(?:ук[аи]?)?|од|ед|pcs?|pieces?"
MONEY = r"грн|грив(?:ень|ня|ні|ен)|₴|uah"
PERCENT = "%"

_SPACES = re.compile(r"[\s'’]")
_PLAIN = re.compile(r"[+-]?[0-9]+")
_USUAL = re.compile(r"[0-9]+([.,])[0-9]{1,2}")  # most cells with a mark, and quick to read
_SCIENTIFIC = re.compile(r"[+-]?[0-9](?:[.,][0-9]+)?[eE][+-]?[0-9]{1,2}")
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# One number has one group separator, so the comma in 41 200,500 is its decimal mark.
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}([ {group}])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?",
    )
    for mark, group in ((".", ","), (",", "."))
}


class Unreadable(ValueError):
    """A value that cannot be read; the message tells a person why."""


class Ambiguous(Unreadable):
    """A value with two readings."""


def _bare(text: str, units: str) -> str:
    if units:
        text = re.sub(rf"^(?:{units})\.?\s*|\s*(?:{units})\.?$", "", text.strip(), flags=re.IGNORECASE)
    return _SPACES.sub(" ", text.strip().replace("−", "-"))


def decimal_mark_of(text: str, units: str = "") -> str | None:
    """The decimal mark that this value proves, if it proves one."""
    if usual := _USUAL.fullmatch(text):
        return usual[1]
    bare = _bare(text, units)
    fitting = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(bare)]
    return fitting[0] if len(fitting) == 1 else None


def read_number(text: str, mark: str | None = None, units: str = "") -> Decimal:
    """`mark` settles values such as 1,234; `units` is a pattern for the words that may follow."""
    if _PLAIN.fullmatch(text) or _USUAL.fullmatch(text):
        return Decimal(text.replace(",", "."))
    bare = _bare(text, units)
    if units == PERCENT and PERCENT in text:
        return read_number(bare, mark) / 100
    if _PLAIN.fullmatch(bare):
        return Decimal(bare)
    if _SCIENTIFIC.fullmatch(bare):
        return Decimal(bare.replace(",", "."))
    if _TWO_READINGS.fullmatch(bare):
        if mark is None:
            readings = {"whole": re.sub("[.,]", "", bare), "fraction": bare.replace(",", ".")}
            raise Ambiguous(_("This could be %(whole)s or the fraction %(fraction)s.") % readings)
    else:
        mark = next((mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(bare)), None)
        if mark is None:
            raise Unreadable(_("This is not a number."))
    return Decimal(re.sub("[ ,]" if mark == "." else "[ .]", "", bare).replace(",", "."))


def write_number(value: Decimal | float | None) -> str:
    """The form for files: a decimal point, no groups, and only one reading."""
    if value is None:
        return ""
    text = f"{Decimal(str(value)).normalize():f}"
    return text + "0" if _TWO_READINGS.fullmatch(text) else text
