"""Where a stored file leads: the unit whose plan answers it, and what that unit's data still lack."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment.models import Asset
from apps.failures.models import Kind, Record
from apps.spares.models import KitLine
from apps.units.models import Actor, Unit, User
from apps.units.tree import Tree

from ..models import Import


class Lack(NamedTuple):
    what: str
    cost: str
    link: str


class NextSteps(NamedTuple):
    unit: Unit
    has_plan: bool
    lacks: list[Lack]


def units_reached(batch: Import, user: Actor) -> list[tuple[Unit, set[int]]]:
    """Returns, for each of the person's trees, the lowest unit over all that the file touched, and those touched."""
    tree = Tree(Unit.objects.visible_to(user))
    by_top: dict[int, list[list[Unit]]] = defaultdict(list)
    for pk in batch.reach.order_by("unit_id").values_list("unit_id", flat=True):
        if pk in tree.units:
            line_up = list(tree.upwards(pk))
            by_top[line_up[-1].pk].append(line_up)
    return [
        (next(unit for unit in lines[0] if all(unit in each for each in lines)), {each[0].pk for each in lines})
        for lines in by_top.values()
    ]


def after(batch: Import, user: User) -> NextSteps | None:
    if len(reached := units_reached(batch, user)) != 1:
        return None
    unit = reached[0][0]
    records, lines = Record.objects.valid().under(unit.pk), KitLine.objects.under(unit.pk).filter(retired=False)
    has_parts = records.filter(uses__isnull=False).exists()
    lacks = [*_of_log(unit, has_parts), *_of_stock(unit), *_of_fleet(unit)]
    return NextSteps(unit, has_parts or (records.exists() and lines.exists()), lacks)


def _counted(sentence: str, counts: dict[str, int], name: str) -> str:
    return sentence % {"count": formats.number(counts[name]), "total": formats.number(counts["total"])}


def _of_log(unit: Unit, has_parts: bool) -> Iterator[Lack]:
    link, records = reverse("records", args=[unit.pk]), Record.objects.valid().under(unit.pk)
    if not records.exists():
        yield Lack(_("A repair log"), _("All figures come from its records."), reverse("import"))
        return
    if not has_parts:
        yield Lack(_("The parts that repairs used"), _("Without them, no stock can be recommended."), link)
    counts = records.filter(kind=Kind.FAILURE).aggregate(
        total=Count("pk"),
        endless=Count("pk", Q(restored=None, is_open=False)),
        arrivals=Count("parts_arrived"),
        components=Count("component"),
    )
    if counts["endless"]:
        what = _counted(_("The day the repair ended: missing in %(count)s of %(total)s failures"), counts, "endless")
        yield Lack(what, _("Readiness is worked out from the time spent in repair."), link)
    if counts["total"] and has_parts and not counts["arrivals"]:
        cost = _("The wait for a part cannot be told from the repair itself, so check the delivery time.")
        yield Lack(_("The days when parts arrived"), cost, reverse("unit_settings", args=[unit.pk]))
    if counts["total"] and not counts["components"]:
        yield Lack(_("The components that failed"), _("Without them, no component’s life can be estimated."), link)


def _of_stock(unit: Unit) -> Iterator[Lack]:
    link, lines = reverse("stock", args=[unit.pk]), KitLine.objects.under(unit.pk).filter(retired=False)
    counts = lines.aggregate(
        total=Count("pk"),
        unpriced=Count("pk", Q(price=None)),
        uncounted=Count("pk", Q(on_hand=None)),
        normless=Count("pk", Q(norm=0)),
    )
    if not counts["total"]:
        yield Lack(_("A stock list"), _("The plan needs to know what is on hand, and the prices."), reverse("import"))
    gaps = {
        "unpriced": (
            _("Prices: missing on %(count)s of %(total)s lines"),
            _("The plan’s cost leaves these parts out."),
        ),
        "uncounted": (_("What is on hand: missing on %(count)s of %(total)s lines"), _("Count them before you order.")),
        "normless": (_("Norms: missing on %(count)s of %(total)s lines"), _("The plan proposes them from your log.")),
    }
    for name, (what, cost) in gaps.items():
        if counts[name]:
            yield Lack(_counted(what, counts, name), cost, link)


def _of_fleet(unit: Unit) -> Iterator[Lack]:
    undated = Q(in_service_from=None) | Q(from_assumed=True)
    counts = Asset.objects.under(unit.pk).aggregate(total=Count("pk"), undated=Count("pk", undated))
    if counts["undated"]:
        what = _counted(_("The first day in service: missing for %(count)s of %(total)s assets"), counts, "undated")
        yield Lack(what, _("A newer asset looks more reliable than it is."), reverse("assets", args=[unit.pk]))
