from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import numbers, text
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Part
from apps.spares import ledger
from apps.spares.models import DEFAULT_PERIOD_DAYS, Kit, KitLine, Movement, Store, uncountable
from apps.units.models import Unit

from .base import ImportPlan, Refusal
from .catalogue import Catalogue
from .references import Units


def check_quantity(part: Part, quantity: Decimal, field: str) -> None:
    try:
        Movement._meta.get_field("balance").run_validators(quantity)
    except ValidationError as error:
        raise Refusal(field, error.messages[0]) from None
    if cause := uncountable(part, quantity):
        raise Refusal(field, cause)


class KitsPlan(ImportPlan):
    def build(self) -> None:
        table = self.table
        self._units, self._catalogue = Units(self), Catalogue(self)
        self._names = {field: table.names(field) for field in ("unit", "part", "kit")}
        self._measures, self._stores, self._levels = table.names("measure", 20), *map(table.words, ("store", "level"))
        self._assets = table.matches("asset", asset_matcher(Asset.objects.visible_to(self.user)).find)
        self._on_hand = table.decimals("on_hand", numbers.PIECES)
        self._columns: dict[str, list] = {
            "norm": table.decimals("norm", numbers.PIECES),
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
        self._counts: list[tuple[KitLine, Decimal]] = []
        self.each_row(self._take)

    def _take(self, index: int) -> None:
        unit = self._units.find(self._names["unit"][index])
        kit, kit_changed = self._kit(index, unit)
        part = self._catalogue.part(self._names["part"][index] or "", self._measures[index], unit)
        values = self.given(index, self._columns, set_size=1, period_days=DEFAULT_PERIOD_DAYS)
        if (counted := self._on_hand[index]) is not None:
            check_quantity(part, counted, "on_hand")
        if self.is_repeat(index, "part", (id(kit), part.key), (values, counted)):
            return
        if line := self._lines.get((kit.pk, part.pk)):
            line.kit, line.part = kit, part
            updated = self.change(line, {**values, "retired": False})
        else:
            line, updated = self.add(KitLine(kit=kit, part=part, **values)), False
        if counted is not None and counted != line.on_hand:
            self._counts.append((line, counted))
            updated = True
        if kit.asset:
            self._catalogue.put_on_list(part, kit.asset.type)
        self.count(not line.pk, updated or kit_changed)

    def _kit(self, index: int, unit: Unit) -> tuple[Kit, bool]:
        asset, name, level = self._assets[index], self._names["kit"][index] or "", self._levels[index]
        store = self._stores[index] or (Store.OBJECT if asset else Store.GROUP)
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
        ledger.count_many(self._counts, self.user, batch)
