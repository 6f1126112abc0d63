"""What a column holds, judged by a sample of its cells."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import cached_property

from apps.core import dates, text
from apps.core.numbers import Unreadable
from apps.equipment.models import Asset, Placement
from apps.units.models import Actor, Unit

from . import cells, vocabulary
from .reading.layout import Layout

_SAMPLE, _MOST = 200, 0.8
_LETTER = "[A-ZА-ЯІЇЄ]"
PLATE = re.compile(
    rf"(?<!\w)(?:{_LETTER}{{2}}[ -]?\d\d[ -]?\d\d[ -]?{_LETTER}{{2}}"
    rf"|\d{{2,3}}-?\d\d ?{_LETTER}{{2,3}}|\d{{4}} ?Ч\d)(?!\w)"
)
STATION = re.compile(r"\d+\W{0,2}(?:ДПР[ЧПЗ]|С?Д?ПЧ)|(?:ДПР[ЧПЗ]|С?Д?ПЧ)\W{0,3}\d+", re.IGNORECASE)
_FIGURE = re.compile(r"\d[\d ]*(?:[.,]\d+)?(?: ?[^\W\d]{1,5}\.?)?")
_PIECES = re.compile(r"\d ?(?:шт|pcs?)\b", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]{3}")


class Known:
    """The assets and units that a file may name: the stored ones, and those of the workbook's own lists."""

    def __init__(self, user: Actor) -> None:
        self._user = user

    @cached_property
    def assets(self) -> dict[str, str]:
        """Each number's and plate's key, with the asset's number."""
        held = Asset.objects.filter(pk__in=Placement.objects.visible_to(self._user).values("asset"))
        return {text.key(name): names[0] for names in held.values_list("number", "plate") for name in names if name}

    @cached_property
    def units(self) -> set[str]:
        return {
            text.key(name)
            for names in Unit.objects.visible_to(self._user).values_list("code", "name")
            for name in names
        }

    def is_unit(self, name: str) -> bool:
        return bool(STATION.fullmatch(name)) or text.key(name) in self.units


class Column:
    def __init__(self, layout: Layout, place: int) -> None:
        self.place, self.title = place, layout.header[place]
        self._rows = layout.rows
        rows = layout.rows[:: len(layout.rows) // _SAMPLE + 1]
        self._cells = [row[place] for row in rows if place < len(row) and not cells.is_blank(row[place])]
        self.is_mostly_filled = 2 * len(self._cells) > len(rows)
        self.texts = [text.tidy(cells.shown(cell)[:300]) for cell in self._cells]

    def mostly(self, fits: Callable[[str], object]) -> bool:
        return bool(self.texts) and sum(bool(fits(each)) for each in self.texts) >= _MOST * len(self.texts)

    @cached_property
    def holds_dates(self) -> bool:
        """A bare number is never taken for a date: it may as well be a meter's reading."""
        if all(isinstance(cell, date) for cell in self._cells):
            return self.mostly(lambda each: not dates.is_placeholder(each))
        return self.mostly(_is_date)

    @property
    def holds_plates(self) -> bool:
        return self.mostly(lambda each: PLATE.fullmatch(each.upper()))

    @property
    def holds_makes_with_plates(self) -> bool:
        return not self.holds_plates and self.mostly(lambda each: len(each) < 60 and len(PLATE.findall(each)) == 1)

    @property
    def holds_measures(self) -> bool:
        return self.mostly(vocabulary.is_measure)

    @property
    def holds_figures(self) -> bool:
        return self.mostly(_FIGURE.fullmatch)

    @property
    def holds_names(self) -> bool:
        named = self.mostly(lambda each: _WORD.search(each) or re.match(r"[^\W\d]{2}", each))
        return named and not (self.holds_dates or self.holds_plates or self.holds_measures or self.holds_figures)

    @property
    def holds_parts(self) -> bool:
        """Names with a number of pieces, in a good share of the cells."""
        return self.holds_names and 4 * sum(bool(_PIECES.search(each)) for each in self.texts) > len(self.texts)

    def holds_words_of(self, field: str) -> bool:
        return self.mostly(lambda each: vocabulary.is_known(field, each))

    @cached_property
    def tells_causes(self) -> bool:
        """Every row is looked at, as one shelling among years of wear is what matters."""
        written = {row[self.place] for row in self._rows if self.place < len(row)}
        return any(vocabulary.cause_in(cell) for cell in written if isinstance(cell, str))

    @property
    def repeats(self) -> bool:
        return len(set(self.texts)) < _MOST * len(self.texts)

    @property
    def counts_rows(self) -> bool:
        return self.texts[:1] == ["1"] and not self.repeats


def plate_in(cell: object) -> object:
    """The plate alone, out of a cell such as «АЦ-40 (АА 1234 ВВ)»."""
    plates = PLATE.findall(cell) if isinstance(cell, str) else []
    return plates[0] if len(plates) == 1 else cell


def _is_date(value: str) -> bool:
    if not re.fullmatch(r"\d+(?:[.,]\d+)?", value):
        for order in ("dmy", "mdy"):
            with suppress(Unreadable):
                return bool(dates.MomentReader(order).read(value))
    return False
