"""Table cells that read as the pages do, and are still numbers in a spreadsheet."""

import math
import re

from django.utils.translation import gettext as _

from apps.core import formats

from .model import Figure


def worded(value: float | None, text: str, pattern: str) -> Figure | str:
    """A bound such as "over 99.9%" is shown as it is, or a spreadsheet would round it to a certainty."""
    bounds = {">": _("over %(figure)s"), "<": _("under %(figure)s")} if text[0] in "<>" else {}
    if bounds:
        text = bounds[text[0]] % {"figure": text[1:]}
    if value is None or not math.isfinite(value):
        return text
    return Figure(float(value), text, pattern if text[0] in "−0123456789" else f'"{text}"')


def _decimals(places: int) -> str:
    return "#,##0" + ("." + "0" * places if places > 0 else "")


def number(value: float | None, places: int = 0) -> Figure | str:
    return worded(value, formats.number(value, places), _decimals(places))


def estimate(value: float | None, digits: int = 3) -> Figure | str:
    magnitude = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else digits
    return worded(value, formats.figure(value, digits), _decimals(digits - 1 - magnitude))


def coefficient(value: float | None, text: str) -> Figure | str:
    """A spreadsheet shows as many decimals as the text has."""
    decimals = re.search(r"[.,](\d+)", text)
    return worded(value, text, _decimals(len(decimals[1]) if decimals else 0))


def percent(value: float | None) -> Figure | str:
    return worded(value, formats.percent(value, 1), "0.0%")
