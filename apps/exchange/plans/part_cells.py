"""Reads a log's part and quantity cells as parts with their quantities. Each distinct cell is worked out once."""

import re
from collections import Counter
from decimal import Decimal
from functools import cache, cached_property

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable
from apps.equipment import measures
from apps.equipment.models import Part
from apps.units.models import Unit

from .. import cells
from ..outcome import Question, listed
from ..part_lists import Listed, ListReader
from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .part_amounts import Amount, AmountReader, check_quantity, quantity_of

_ONE = Amount(Decimal(1))
_LONGEST_CELL, _LONGEST_NAME = 2000, 200
_BETWEEN_AMOUNTS = re.compile(r" ?[;\n+] ?|, ")
# A row's part, quantities, measure and code.
Written = tuple[str | None, tuple[Amount, ...] | None, str | None, str | None]


class PartCells:
    def __init__(self, plan: ImportPlan, catalogue: Catalogue) -> None:
        self._plan, self._finder, table = plan, catalogue.parts, plan.table
        self._lists, self._amount = ListReader(self._finder), cache(AmountReader(table, "quantity"))
        columns = (
            table.read("part", _part_text),
            table.read("quantity", self._amounts),
            table.names("measure", 20),
            table.names("code", 50),
        )
        # Rows share one number for the same cells, which is lighter to keep and quicker to look up.
        numbers: dict[Written, int | None] = {(None, None, None, None): None}
        self.written = [numbers.setdefault(row, len(numbers)) for row in zip(*columns, strict=True)]
        self._cells = list(numbers)
        self._named: dict[int, list[tuple[str, Amount]] | Refusal] = {}
        self._uses: dict[int, tuple[tuple[Part, Decimal], ...]] = {}
        self._guesses: list[str] = []
        self._whole_ones: dict[str, bool] = {}
        self._read_all()

    def uses(self, index: int, unit: Unit) -> tuple[tuple[Part, Decimal], ...]:
        """Returns the row's parts, each once, with their quantities. New parts are planned as `unit`'s."""
        if (number := self.written[index]) is None:
            return ()
        if number not in self._uses:
            if isinstance(named := self._named[number], Refusal):
                raise Refusal(named.field, named.cause)
            measure, code = self._cells[number][2:]
            code = code if len(named) == 1 else None
            totals: dict[str, tuple[Part, Decimal]] = {}
            for key, amount in named:
                part = self._finder.part(key, amount.measure or measure or "", code or "", unit, index)
                field = "quantity" if self._cells[number][1] else "part"
                if self._means_whole_ones(part, amount.measure or measure or ""):
                    amount = amount._replace(measure=part.measure)
                quantity = quantity_of(part, amount, measure, field)
                if part.key in totals:
                    check_quantity(part, quantity := quantity + totals[part.key][1], field)
                totals[part.key] = part, quantity
            self._uses[number] = tuple(totals.values())
        return self._uses[number]

    def _means_whole_ones(self, part: Part, written: str) -> bool:
        """People write «шт» for a set or a pack too, but may also mean the pieces in it."""
        in_sets = measures.is_counted(part.measure) and measures.as_stored(part.measure)
        if not (written and in_sets) or measures.as_stored(written):
            return False
        if part.key not in self._whole_ones:
            names = {"part": part, "kept": part.measure, "given": written}
            asked = (
                _("“%(part)s” is kept in “%(kept)s”, but the log counts it in “%(given)s”. Is that the same?") % names
            )
            choices = [("same", _("Yes, one for one")), ("different", _("No, I shall correct those rows"))]
            question = Question(f"measure:{part}", "part", asked, choices, taken="same")
            self._whole_ones[part.key] = self._plan.ask(question) == "same"
        return self._whole_ones[part.key]

    def _amounts(self, value: object) -> tuple[Amount, ...]:
        return tuple(map(self._amount, _BETWEEN_AMOUNTS.split(value) if isinstance(value, str) else [value]))

    def _read_all(self) -> None:
        pieces: dict[str, float] = {}
        for number, rows in Counter(filter(None, self.written)).items():
            try:
                self._named[number] = named = self._read(*self._cells[number])
            except Refusal as refusal:
                self._named[number] = refusal
                continue
            for key, amount in named:
                pieces[key] = pieces.get(key, 0) + rows * float(amount.number)
        self._finder.settle(pieces)
        if self._guesses:
            said = _("The last number was read as a quantity in: %(names)s.")
            self._plan.outcome.notes.append(said % {"names": listed(dict.fromkeys(self._guesses))})

    def _read(
        self, cell: str | None, amounts: tuple[Amount, ...] | None, _measure: str | None, code: str | None
    ) -> list[tuple[str, Amount]]:
        finder = self._finder
        if cell and amounts and finder.is_export:
            found = [Listed(" ".join(cell.split()))]
        else:
            found = self._lists.read(cell, len(amounts or ()) == 1) if cell else []
        if any(len(each.name) > _LONGEST_NAME for each in found):
            raise Refusal("part", _("This is longer than %(limit)s characters.") % {"limit": _LONGEST_NAME})
        if code and not cell:
            if (key := finder.key_by_code(code)) is None:
                raise Refusal("code", _("No single part has this code. Give the part’s name too."))
            found, keys = [Listed(code)], [key]
        elif code and len(found) == 1 and (key := finder.key_by_code(code, found[0].name)):
            keys = [key]
        else:
            keys = [finder.meet(each.name) for each in found]
        if not found:
            if amounts and any(amount.number not in (0, 1) for amount in amounts):
                raise Refusal("quantity", _("A quantity needs a part."))
            return []
        self._guesses += [f"{each.name} {each.number}" for each in found if each.is_guess]
        quantities = self._quantities([self._own_amount(each) for each in found], amounts or ())
        if any(amount.number == 0 for amount in quantities):
            raise Refusal("quantity" if amounts else "part", _("The quantity must be more than zero."))
        return [(key, amount) for key, amount in zip(keys, quantities, strict=True) if key]

    def _own_amount(self, each: Listed) -> Amount | None:
        try:
            return Amount(self._amount(each.number).number, each.measure) if each.number else None
        except Unreadable as error:
            raise Refusal("part", str(error)) from None

    def _quantities(self, own: list[Amount | None], column: tuple[Amount, ...]) -> list[Amount]:
        """Reconciles the quantities written beside the names with those in the quantity's column."""
        as_written = [amount or _ONE for amount in own]
        if len(column) == len(own):
            pairs = list(zip(own, column, strict=True))
            if all(mine is None or mine.number == given.number for mine, given in pairs):
                return [given if mine is None or given.measure else mine for mine, given in pairs]
        elif not column:
            return as_written
        elif len(column) == 1 and not any(own):
            return [column[0]] * len(own) if column[0].number == 1 or self._is_for_each else self._total(own, column)
        elif len(column) == 1:
            return self._total(own, column)
        raise Refusal("quantity", _("This does not agree with the parts and quantities in the part’s cell."))

    def _total(self, own: list[Amount | None], column: tuple[Amount, ...]) -> list[Amount]:
        as_written = [amount or _ONE for amount in own]
        if sum(amount.number for amount in as_written) != column[0].number:
            raise Refusal("quantity", _("This does not agree with the parts and quantities in the part’s cell."))
        return as_written

    @cached_property
    def _is_for_each(self) -> bool:
        asked = _("Some rows list several parts and give one quantity. What does it count?")
        choices = [("each", _("Each of the parts")), ("total", _("All the parts together"))]
        return self._plan.ask(Question("part-quantity", "part", asked, choices, taken="each")) == "each"


def _part_text(value: object) -> str:
    """Line breaks stay, as they separate parts."""
    if len(name := cells.name(value)) > _LONGEST_CELL:
        raise Unreadable(_("This is longer than %(limit)s characters.") % {"limit": _LONGEST_CELL})
    return text.tidy_lines(value) if isinstance(value, str) else name
