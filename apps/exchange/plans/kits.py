from collections import Counter
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from apps.core import formats, numbers, text
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, FormerName, Part
from apps.spares import ledger
from apps.spares.models import DEFAULT_PERIOD_DAYS, Kit, KitLine, Store
from apps.units.models import Unit

from .. import balances
from ..outcome import Question, Replacement
from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .part_amounts import AmountReader, check_quantity, factor, quantity_of
from .references import Units

_KOPECK = Decimal("0.01")


class _Row(NamedTuple):
    number: int
    kit: Kit
    part: Part
    values: dict[str, Any]
    kit_changed: bool


class KitsPlan(ImportPlan):
    def build(self) -> None:
        table = self.table
        self._units, self._catalogue = Units(self), Catalogue(self)
        self._names = {field: table.names(field) for field in ("unit", "part", "kit")}
        self._codes = table.names("code", 50)
        self._measures, self._stores, self._levels = table.names("measure", 20), *map(table.words, ("store", "level"))
        self._assets = table.matches("asset", asset_matcher(Asset.objects.visible_to(self.user)).find)
        self._amounts = {field: table.read(field, AmountReader(table, field)) for field in ("norm", "on_hand")}
        self._columns: dict[str, list] = {
            "set_size": table.wholes("set_size", numbers.PIECES),
            "period_days": table.wholes("period_days", numbers.DAYS),
            "delivery_hours": table.floats("delivery_hours", numbers.HOURS),
            "resupply_hours": table.floats("resupply_hours", numbers.HOURS),
            "next_replenishment": table.days("next_replenishment"),
            "price": table.decimals("price", numbers.MONEY),
        }
        self._kits: dict[object, Kit] = {
            (kit.unit_id, kit.store, kit.asset_id, kit.key): kit for kit in Kit.objects.visible_to(self.user)
        }
        self._lines = {(line.kit_id, line.part_id): line for line in KitLine.objects.visible_to(self.user)}
        self._levels_given: dict[int, tuple[int, str]] = {}
        self._usual_stores: dict[int, str] = {}
        self._rows: dict[object, _Row] = {}
        self._line_at: dict[object, KitLine] = {}
        self._counts: dict[object, tuple[Part, Decimal]] = {}
        merged = FormerName.objects.of(Asset).values_list("asset", "key")
        self._former_assets = set(merged)
        self._asset_names = table.names("asset") if self._former_assets else [None] * len(self._assets)
        self._taken: list[tuple[int, object, KitLine, bool]] = []
        self._without_norm = 0
        self._keys = self._part_keys()
        self.each_row(self._take)
        self._place_of = {row.number: place for place, row in self._rows.items()}
        self.each_row(self._plan_line)
        self._count_lines()
        if self._without_norm:
            said = _(
                "New lines with no norm in the file: %(count)s. Their norm is 0 until you accept one from the plan."
            )
            self.outcome.notes.append(said % {"count": self._without_norm})

    def _part_keys(self) -> dict[tuple[str | None, str | None], str]:
        """Maps each name and code to a part's key.

        Another unit's code may be the same by chance, so a code is trusted only for a part that is kept here.
        """
        finder, keys, rows = self._catalogue.parts, {}, Counter[str]()
        written = Counter((self._names["part"][index], self._codes[index]) for index in self.table.good_rows())
        for (name, code), times in written.items():
            by_code = code and finder.key_by_code(code, name or "", lambda part: part.pk in self._kept_here)
            keys[name, code] = key = by_code or finder.meet(name or "")
            rows[key] += times
        finder.settle(rows)
        return keys

    @cached_property
    def _kept_here(self) -> set[int]:
        units = set()
        for name in set(self._names["unit"]):
            with suppress(Refusal):
                units.add(unit.pk if (unit := self._units.known(name) if name else self._units.default) else None)
        kits = {kit.pk for kit in self._kits.values() if kit.unit_id in units}
        return {part for kit, part in self._lines if kit in kits}

    def _take(self, index: int) -> None:
        unit, code = self._units.find(self._names["unit"][index]), self._codes[index]
        if not (key := self._keys[self._names["part"][index], code]):
            raise Refusal("part", _("A value is needed here."))
        kit, kit_changed = self._kit(index, unit)
        amounts = {field: amount for field, column in self._amounts.items() if (amount := column[index])}
        measure = self._measures[index] or next((each.measure for each in amounts.values() if each.measure), "")
        part = self._catalogue.parts.part(key, measure, code or "", unit, index)
        values = self._values(index, part, measure)
        values |= {field: quantity_of(part, amount, measure, field) for field, amount in amounts.items()}
        counted, place = values.pop("on_hand", None), (id(kit), part.key)
        if counted is None and self._empty_means_none:
            counted = Decimal(0)
        former = self._catalogue.parts.former(self._names["part"][index], code)
        entry = former, kit.asset and self._former_asset(index, kit.asset)
        if self._adds_lot(place, counted) or self.is_repeat(index, "part", (place, entry), (values, counted)):
            return
        if place in self._rows:
            # Rows of two entries that were merged since add up, as their lines did.
            earlier = self._rows[place].values
            norms = [each["norm"] for each in (values, earlier) if "norm" in each]
            values = (values | earlier if any(entry) else earlier | values) | ({"norm": sum(norms)} if norms else {})
            if counted is not None and place in self._counts:
                counted += self._counts[place][1]
            self.count(False, False)
        self._rows[place] = _Row(index, kit, part, values, kit_changed)
        if counted is not None:
            self._counts[place] = part, counted

    def _plan_line(self, index: int) -> None:
        if (place := self._place_of.get(index)) is None:
            return
        _number, kit, part, values, kit_changed = self._rows[place]
        if line := self._lines.get((kit.pk, part.pk)):
            line.kit, line.part = kit, part
            updated = self.change(line, {**values, "retired": False})
        else:
            line, updated = self.add(KitLine(kit=kit, part=part, **{"norm": Decimal(0), **values})), False
            self._without_norm += "norm" not in values
        self._line_at[place] = line
        if kit.asset:
            self._catalogue.put_on_list(part, kit.asset.type)
        self._taken.append((index, place, line, updated or kit_changed))

    def _former_asset(self, index: int, asset: Asset) -> str | None:
        written = text.key(self._asset_names[index] or "")
        return written if (asset.pk, written) in self._former_assets else None

    def _count_lines(self) -> None:
        """Counts the new and changed lines. It runs last, as a later row may add a lot to a line's stock."""
        for index, place, line, updated in self._taken:
            if place in self._counts and (counted := self._counts[place][1]) != line.on_hand:
                updated = True
                if line.on_hand is not None:
                    figures = formats.amount(line.on_hand), formats.amount(counted)
                    row = self.table.numbers[index]
                    self.outcome.replacements.append(Replacement(row, str(line), _("On hand"), *figures))
            else:
                self._counts.pop(place, None)
            self.count(not line.pk, updated)

    def _values(self, index: int, part: Part, measure: str) -> dict[str, Any]:
        values = self.given(index, self._columns, set_size=1, period_days=DEFAULT_PERIOD_DAYS)
        size = factor(part, measure, "measure" if self._measures[index] else "on_hand")
        if values.get("price") and size != 1:
            values["price"] = (values["price"] / size).quantize(_KOPECK)
        return values

    def _adds_lot(self, place: object, counted: Decimal | None) -> bool:
        """Accounts give a row to each lot of a part. Such a list has no norms."""
        if "norm" in self.table or counted is None or place not in self._counts or not self._has_lots:
            return False
        part, before = self._counts[place]
        check_quantity(part, before + counted, "on_hand")
        self._counts[place] = part, before + counted
        return True

    @cached_property
    def _has_lots(self) -> bool:
        asked = _("The stock list has several rows for one part. What are they?")
        choices = [
            ("lots", _("Separate lots: add them up, at the first row’s price")),
            ("repeats", _("Repeats: take one")),
        ]
        return self.ask(Question("stock-lots", "part", asked, choices, taken="lots")) == "lots"

    @cached_property
    def _empty_means_none(self) -> bool:
        """Accounts print no zeros, and the parts that ran out are the ones that a plan must not miss."""
        title = self.table.titles.get("on_hand", "")
        if not balances.is_from_accounts(title) or not any(self._amounts["on_hand"]):
            return False
        asked = _("Some rows of the balance have nothing in “%(column)s”. What does that mean?")
        asked %= {"column": title}
        choices = [("none", _("None is left")), ("unknown", _("Not counted: leave the stock as it is"))]
        return self.ask(Question("empty-balance", "column", asked, choices, False, "none")) == "none"

    def _usual_store(self, unit: Unit, name: str) -> str:
        """A unit with stations keeps their warehouse, unless it has such a group kit already."""
        has_group_kit = (unit.pk, Store.GROUP, None, text.key(name)) in self._kits
        if "store" in self.table or unit.pk not in self._parents or has_group_kit:
            return Store.GROUP
        if unit.pk not in self._usual_stores:
            self._usual_stores[unit.pk] = self._ask_store(unit)
        return self._usual_stores[unit.pk]

    def _ask_store(self, unit: Unit) -> str:
        asked = _("“%(unit)s” has stations under it. What is this stock?") % {"unit": unit}
        choices = [
            (Store.WAREHOUSE.value, _("Its warehouse, which supplies the stations")),
            (Store.GROUP.value, _("A group kit for its own equipment")),
        ]
        return self.ask(Question(f"store:{unit.code}", "structure", asked, choices, False, Store.WAREHOUSE.value))

    @cached_property
    def _parents(self) -> set[int]:
        return {unit.parent_id for unit in self._units.visible.values() if unit.parent_id}

    def _kit(self, index: int, unit: Unit) -> tuple[Kit, bool]:
        asset, name, level = self._assets[index], self._names["kit"][index] or "", self._levels[index]
        store = self._stores[index] or (Store.OBJECT if asset else self._usual_store(unit, name))
        key = unit.pk or unit.code, store, asset and asset.pk, text.key(name)
        if key not in self._kits:
            new = Kit(unit=unit, store=store, asset=asset, name=name, level=level or "")
            self._kits[key] = self.add(new)
            self.outcome.created[_("New kits")].append(f"{new} ({unit})")
        kit = self._kits[key]
        if not level:
            return kit, False
        earlier, said = self._levels_given.setdefault(id(kit), (index, level))
        if said != level:
            raise self.contradiction(earlier, "level")
        return kit, self.change(kit, {"level": level})

    def publish(self, batch: int) -> None:
        super().publish(batch)
        ledger.count_many(
            [(self._line_at[place], counted) for place, (_part, counted) in self._counts.items()], self.user, batch
        )
