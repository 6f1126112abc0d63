"""Every foreign key to a thing that a merge removes, and what becomes of it.

A new plain reference takes one line: `"app.Model.field": move(_("Label in the preview"))`. Its unique constraints, its
unit and its change log are found from the model. tests/merging/test_references.py fails until the line is there.
"""

from typing import Any

from django.db.models import ForeignKey, Model
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Component, FormerName
from apps.equipment.models.names import FIELD_OF
from apps.units import changes

from . import assets, records, stock
from .handlers import Handler, keep_one, move, referring, stay
from .work import Work

# A component's figures mean nothing on another clock.
_ON_ITS_CLOCK = ("clock", "mission_length", "reference_life")


def links_to(model: type[Model]) -> dict[str, ForeignKey]:
    relations: list[Any] = [each for each in model._meta.get_fields(include_hidden=True) if not each.concrete]
    links = [each.field for each in relations if not each.many_to_many]
    return {f"{link.model._meta.label}.{link.name}": link for link in links}


def absorb(work: Work, source: Any, target: Any) -> None:
    """Plan to lead everything from `source` to `target`, and to remove it."""
    links = links_to(type(source))
    for name, handler in HANDLERS.items():
        if link := links.pop(name, None):
            handler(work, link, source, target)
    for name, link in links.items():
        if referring(link, source).exists():
            work.conflicts.append(gettext("Merging cannot move what %(table)s holds.") % {"table": name})
    work.touched[type(target)].add(target.pk)
    work.remove(source)


def fill_component(work: Work, source: Component, target: Component) -> None:
    names = ["access", "swap_hours", *(_ON_ITS_CLOCK if target.clock in ("", source.clock) else ["clock"])]
    work.save(target, work.gaps(source, target, names, target))


def _join_components(work: Work, component: Component, twin: Component) -> None:
    fill_component(work, component, twin)
    absorb(work, component, twin)
    former = FormerName(component=twin, former_id=component.pk, name=component.name, key=component.key, user=work.user)
    work.then(former.save)


def _join_plans(work: Work, plan: Any, twin: Any) -> None:
    """A plan never gains an interval from its duplicate, because that would change when work is due."""
    names = [each.attname for each in changes.logged_fields(type(plan)) if each.name not in ("name", "type")]
    if any(getattr(plan, name) != getattr(twin, name) for name in names):
        said = gettext("Both types have a plan “%(name)s”, with different settings. That of “%(kept)s” stays.")
        work.note(said % {"name": twin, "kept": work.target})
    absorb(work, plan, twin)


def _join_listings(work: Work, line: Any, twin: Any) -> None:
    """What somebody listed on purpose must not come to depend on a record."""
    if twin.from_use and not line.from_use:
        work.then(lambda: type(twin).objects.filter(pk=twin.pk).update(from_use=False))
    work.remove(line)


def _uncounted(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
    """Who may see an entry, and what it was called, change no unit's figures."""
    units = set(work.units)
    move(twins=keep_one)(work, link, source, target)
    work.units = units


# References are handled in this order.
HANDLERS: dict[str, Handler] = {
    **{f"equipment.FormerName.{field}": _uncounted for field in FIELD_OF.values()},
    # A part.
    "spares.KitLine.part": stock.lines,
    "failures.PartUse.part": records.of_records("parts", _("Records"), records.add_uses),
    "equipment.TypePart.part": move(_("Entries in part lists"), _join_listings),
    "equipment.UnitPart.part": move(_("Entries in part lists"), _join_listings),
    "part_requests.PartRequest.part": move(_("Requests for parts"), keep_one),
    "equipment.PartName.part": move(_("Other names")),
    "equipment.Part_adopted_by.part": _uncounted,
    # A type.
    "equipment.Asset.type": move(_("Assets")),
    "equipment.Component.type": move(_("Components"), _join_components),
    "equipment.ServicePlan.type": move(_("Maintenance plans"), _join_plans),
    "equipment.TypePart.type": move(_("Entries in part lists"), _join_listings),
    "equipment.UnitPart.type": move(_("Entries in part lists"), _join_listings),
    "equipment.Requirement.type": move(_("Requirements for turnout")),
    "equipment.EquipmentType_adopted_by.equipmenttype": _uncounted,
    **{f"systems.Subsystem.{role}_type": move(_("Blocks of systems")) for role in ("main", "switch", "backup")},
    "checks.Checklist.type": move(_("Checklists")),
    # A component.
    "failures.Record.component": move(_("Records")),
    "failures.FurtherComponent.component": records.further_components,
    "diagnosis.Tick.component": records.of_records("ruled_out"),
    # An asset.
    "equipment.Placement.asset": assets.join_histories,
    "failures.Record.asset": move(_("Records"), records.refuse_twins),
    "equipment.Reading.asset": move(_("Meter readings"), assets.join_readings),
    "equipment.Confirmation.asset": move(),
    "checks.AssetCheck.asset": move(_("Shift checks")),
    "spares.Kit.asset": move(_("Object kits"), absorb),
    # A plan that both types have, and a kit that both assets have.
    "failures.Record.plan": move(),
    "spares.KitLine.kit": stock.lines,
    # A kit line is never removed: see `stock`.
    **dict.fromkeys(("spares.Movement.line", "spares.Movement.other_line", "orders.NormDecision.line"), stay),
    **dict.fromkeys(("orders.Item.line", "orders.Item.source", "failures.PartUse.line"), stay),
    "spares.KitLine.merged_into": stay,
}
