"""A requisition's items as one person may read them, and their totals."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core import formats
from apps.spares.models import KitLine
from apps.units.history import people_known_to
from apps.units.models import Unit, User

from .models import Item, Requisition, Step


class Totals(NamedTuple):
    """Counts are of items. `cost` is of the purchases that have a price, and None if none has."""

    purchases: int
    transfers: int
    unpriced: int
    cost: Decimal | None

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Totals":
        items = list(items)
        costs = [item.cost for item in items if item.source_id is None]
        known = [cost for cost in costs if cost is not None]
        return cls(len(costs), len(items) - len(costs), len(costs) - len(known), sum(known) if known else None)  # type: ignore[arg-type]

    @property
    def sentences(self) -> list[str]:
        counts = (
            (self.purchases, ngettext("%(count)s item to buy.", "%(count)s items to buy.", self.purchases)),
            (self.transfers, ngettext("%(count)s item to transfer.", "%(count)s items to transfer.", self.transfers)),
        )
        said = [sentence % {"count": formats.number(count)} for count, sentence in counts if count]
        figures = {"cost": formats.number(self.cost, 2), "unpriced": formats.number(self.unpriced)}
        if self.cost is None and self.unpriced:
            said.append(_("No purchase has a price, so the cost is unknown."))
        elif self.unpriced:
            sentence = _("Those with a price cost UAH %(cost)s. Items with no price, not in this sum: %(unpriced)s.")
            said.append(sentence % figures)
        elif self.purchases:
            said.append(_("The purchases cost UAH %(cost)s.") % figures)
        return said


def readable(items: QuerySet[Item], user: User) -> QuerySet[Any]:
    """Sorts the items in reading order, and annotates them with what `receiver` and `giver` need."""
    units = Unit.objects.visible_to(user)
    related = [f"{line}__kit__{field}" for line in ("line", "source") for field in ("unit", "asset")]
    return (
        items.select_related("line__part", *related)
        .annotate(
            sees_line=Exists(units.filter(pk=OuterRef("line__kit__unit"))),
            sees_source=Exists(units.filter(pk=OuterRef("source__kit__unit"))),
            part_order=Coalesce(KT("as_ordered__sort_key"), "line__part__sort_key", output_field=TextField()),
        )
        .order_by("line__kit__unit__sort_key", "line__kit__unit_id", "line__kit_id", "part_order", "pk")
    )


def receiver(item: Any) -> str:
    return _place(item.line, item.sees_line, item.wording.line_asset)


def giver(item: Any) -> str:
    return _place(item.source, item.sees_source, item.wording.source_asset) if item.source_id else _("Purchase")


def measure(item: Item) -> str:
    return item.wording.measure or _("pcs")


def steps(requisition: Requisition, user: User) -> list[tuple[Step, str]]:
    """Returns the requisition's steps, each with the name of whoever took it."""
    taken = list(requisition.steps.prefetch_related("receipts"))
    known = people_known_to(user).filter(pk__in=[step.user_id for step in taken if step.user_id])
    names: dict[int | None, str] = {None: _("Command line"), **{each.pk: str(each) for each in known}}
    return [(step, names.get(step.user_id, _("Somebody in another unit"))) for step in taken]


def _place(line: KitLine, seen: bool, former_asset: str) -> str:
    kit = f"{line.kit.name or line.kit.get_store_display()} · {former_asset}" if former_asset else line.kit
    return f"{line.kit.unit} · {kit}" if seen else _("another unit")
