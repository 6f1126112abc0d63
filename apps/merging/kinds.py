"""The four kinds of thing that can be merged, and what is particular to each."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from apps.equipment import measures, placements
from apps.equipment.models import Asset, Component, EquipmentType, Part, Placement
from apps.spares.models import KitLine
from apps.units import changes
from apps.units.models import Role

from . import assets, records, references, stock
from .work import Work, rows_of


def _part(work: Work, source: Part, target: Part) -> None:
    """The part that stays may be in use elsewhere: nothing of those units is touched."""
    _check_measures(work, source, target)
    references.absorb(work, source, target)
    records.follow_confirmed_quantities(work, source, target)
    may_change = Part.objects.visible_to(work.user, Role.OFFICER).filter(pk=target.pk).exists()
    values = work.gaps(source, target, ["code"], target) if may_change else {}
    stock.requisitions(work, rows_of(KitLine).filter(part__in=[source, target] if values else [source]))
    work.save(target, values)
    _keep_in_sight(work, source, target)


def _check_measures(work: Work, source: Part, target: Part) -> None:
    """The ledger and the papers hold bare quantities, so nothing that was entered can be converted."""
    said = {"one": source, "other": target, "its": source.measure or _("pcs"), "kept": target.measure or _("pcs")}
    if measures.read(source.measure) == measures.read(target.measure):
        if source.is_bulk and not target.is_bulk:
            work.conflicts.append(_("“%(one)s” may have fractions, and “%(other)s” not. Merge the other way.") % said)
    elif source.lines.exists() or (source.measure and source.uses.exists()):
        cause = _(
            "“%(one)s” is kept in “%(its)s” and “%(other)s” in “%(kept)s”, so their quantities cannot be added up. "
            "If a measure was entered wrongly, correct it first."
        )
        work.conflicts.append(cause % said)
    elif source.uses.exists():
        work.note(_("“%(one)s” has no unit of measure. Its quantities will be read as “%(kept)s”.") % said)


def _type(work: Work, source: EquipmentType, target: EquipmentType) -> None:
    work.units.update(Placement.objects.filter(asset__type__in=[source, target]).values_list("unit", flat=True))
    own, theirs = (set(each.plans.filter(retired=False).values_list("unit", "key")) for each in (source, target))
    if own != theirs:
        work.note(_("Each type’s maintenance plans will fall due on the other’s assets too."))
    references.absorb(work, source, target)
    names = "category", "load_factor", "reference_t0_hours", "reference_repair_hours"
    work.save(target, work.gaps(source, target, names, target))
    _keep_in_sight(work, source, target)


def _keep_in_sight(work: Work, source: Part | EquipmentType, target: Part | EquipmentType) -> None:
    if source.unit_id and target.unit_id not in (None, source.unit_id):
        work.then(lambda: target.adopted_by.add(source.unit_id or 0))


def _component(work: Work, source: Component, target: Component) -> None:
    if source.type_id != target.type_id:
        work.conflicts.append(_("These components belong to different equipment types. Merge the types first."))
    references.fill_component(work, source, target)
    references.absorb(work, source, target)


def _asset(work: Work, source: Asset, target: Asset) -> None:
    if source.type_id != target.type_id:
        work.conflicts.append(_("These assets are of different types. Correct one’s type, or merge the types first."))
    assets.note_repeated_repairs(work, source, target)
    references.absorb(work, source, target)
    stock.requisitions(work, rows_of(KitLine).filter(kit__asset=source))
    values = work.gaps(source, target, ["plate"], target) | assets.origin(source, target)
    work.save(target, values | assets.service_dates(work, source, target))
    work.then(lambda: placements.follow_history(changes.locked(target), work.user))


class Kind(NamedTuple):
    name: str
    model: Any
    plan: Callable[[Work, Any, Any], None]
    # The fields that a search reads, and the one that holds its code or plate.
    keys: tuple[str, ...] = ("key",)
    code: str = ""


KINDS = {
    kind.name: kind
    for kind in (
        Kind("part", Part, _part, ("key", "code_key"), "code"),
        Kind("type", EquipmentType, _type),
        Kind("component", Component, _component),
        Kind("asset", Asset, _asset, ("search",), "plate"),
    )
}


def kind_of(entry: Any) -> Kind:
    return next(kind for kind in KINDS.values() if isinstance(entry, kind.model))
