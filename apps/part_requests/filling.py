"""The officer's side. Every delivery is a requisition's item, so the plan sees it and the ledger books it."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import clock
from apps.failures import needs, part_uses
from apps.orders import approvals, doubts, requisitions, workflow
from apps.orders.models import Item, Requisition
from apps.spares import ledger
from apps.spares.models import Kit, KitLine, Store
from apps.units import changes
from apps.units.models import Actor, Role, Unit
from apps.units.tree import Tree

from . import steps, stores
from .models import PartRequest, RequestStatus


@transaction.atomic
def send(request: PartRequest, source: KitLine, user: Actor, only_if_spare: bool = False) -> PartRequest:
    """Sends as many as the store has free, up to the need. It is approved at once if the sender may approve it."""
    stored = steps.held(request, user, Role.OFFICER)
    if stored.is_live and stored.is_coming and stored.item and stored.item.source_id == source.pk:
        return stored
    _expect_unfilled(stored, request)
    above_giver = set(Unit.objects.above(source.kit.unit_id).values_list("pk", flat=True))
    levels = _managed_levels(stored, user)
    unit = changes.locked(next((each for each in levels if each.pk in above_giver), levels[0]))
    line = _receiving_line(stored, user, source)
    if (offer := stores.offer_of(stored, user, source)) is None:
        raise ValidationError(_("This kit or warehouse has none free any more. Choose another."))
    if only_if_spare and not offer.can_spare:
        raise ValidationError(_("This kit or warehouse can no longer spare the part. Look at the list again."))
    requisition = _submitted(stored, unit, requisitions.Wanted(line.pk, offer.gives, source.pk), user)
    if approvals.may_approve(requisition, user):
        workflow.approve(requisition, user)
    return _filled_by(stored, requisition.items.get(), user)


@transaction.atomic
def order(request: PartRequest, user: Actor) -> PartRequest:
    """A purchase spends money, so it waits for its approval like any other."""
    stored = steps.held(request, user, Role.OFFICER)
    if stored.is_live and stored.is_coming and stored.status == RequestStatus.ORDERED:
        return stored
    _expect_unfilled(stored, request)
    unit = changes.locked(own_level(stored, user))
    wanted = requisitions.Wanted(_receiving_line(stored, user).pk, stored.needed or 0)
    return _filled_by(stored, _submitted(stored, unit, wanted, user).items.get(), user)


@transaction.atomic
def wait_for(request: PartRequest, item: Item, user: Actor) -> PartRequest:
    """Fill it from what is on order for the kit already."""
    stored = steps.held(request, user, Role.OFFICER)
    if stored.is_live and stored.is_coming and stored.item_id == item.pk:
        return stored
    _expect_unfilled(stored, request)
    workflow.held(item.requisition)
    if item not in stores.on_order(stored):
        raise ValidationError(_("This requisition has none to spare for the repair any more."))
    return _filled_by(stored, item, user)


@transaction.atomic
def leave_to_above(request: PartRequest, user: Actor, reason: str = "") -> PartRequest:
    stored = steps.held(request, user, Role.OFFICER)
    steps.expect(stored, stored.is_unfilled)
    top = _managed_levels(stored, user)[-1]
    if top.parent_id is None:
        raise ValidationError(_("There is no level above yours. Order the part, or decline the request."))
    if may_leave(stored, user):
        stored.left_by, stored.reason = top, reason
    return changes.save(stored, user)


@transaction.atomic
def decline(request: PartRequest, user: Actor, reason: str) -> PartRequest:
    """The repair goes on needing the part, so the plan still counts it and it can be asked for again."""
    stored = steps.held(request, user, Role.OFFICER)
    if stored.status == RequestStatus.DECLINED:
        return stored
    steps.expect(stored, stored.is_unfilled)
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason.")})
    stored.status, stored.reason = RequestStatus.DECLINED, reason
    return changes.save(stored, user)


def may_leave(request: PartRequest, user: Actor) -> bool:
    """Tells whether there is a level above the officer's that the request has not reached yet."""
    parent_id = _managed_levels(request, user)[-1].parent_id
    if parent_id is None or request.left_by_id is None:
        return parent_id is not None
    return Unit.objects.visible_to(user, Role.OFFICER).filter(pk=request.left_by.parent_id or 0).exists()  # type: ignore[union-attr]


def own_level(request: PartRequest, user: Actor) -> Unit:
    """An officer orders in the name of the nearest unit in which they were given the role."""
    levels = _managed_levels(request, user)
    granted = set(user.grants.filter(role__gte=Role.OFFICER).values_list("unit", flat=True)) if user else set()
    return next((unit for unit in levels if unit.pk in granted), levels[0])


def _managed_levels(request: PartRequest, user: Actor) -> list[Unit]:
    """The units in which the person is an officer, from the asset's station upwards."""
    station_id = request.record.asset.unit_id
    return list(Tree(Unit.objects.visible_to(user, Role.OFFICER).above(station_id)).upwards(station_id))


def _expect_unfilled(stored: PartRequest, seen: PartRequest) -> None:
    steps.expect(stored, stored.is_unfilled)
    if stored.version != seen.version:
        raise changes.Conflict(stored)


def _receiving_line(request: PartRequest, user: Actor, *others: KitLine) -> KitLine:
    """Returns the station's line, locked with `others`. A station that lacks the part gets a line with no norm."""
    asset = request.record.asset
    if line := part_uses.serving_lines(asset, asset.unit_id).get(request.part_id):
        ledger.lock([line, *others])
        return line
    kit = Kit.objects.filter(unit=asset.unit_id, store=Store.GROUP).first()
    kit = kit or changes.save(Kit(unit_id=asset.unit_id, store=Store.GROUP), user)
    if retired := KitLine.objects.filter(kit=kit, part=request.part_id).first():
        ledger.lock([retired, *others])
        retired.retired, retired.norm = False, Decimal(0)
        return changes.save(retired, user)
    ledger.lock(others)
    above = KitLine.objects.visible_to(user).filter(part=request.part_id, kit__unit__in=Unit.objects.above(kit.unit_id))
    price = above.exclude(price=None).order_by("-pk").values_list("price", flat=True).first()
    line = changes.save(KitLine(kit=kit, part=request.part, norm=Decimal(0), price=price), user)
    ledger.stocktake(line, 0, user)
    return line


def _submitted(request: PartRequest, unit: Unit, wanted: requisitions.Wanted, user: Actor) -> Requisition:
    asset = request.record.asset
    names = {"asset": asset, "unit": asset.unit}
    draft = requisitions.draft(unit, [wanted], user, None, lambda: _("For the repair of %(asset)s, %(unit)s.") % names)
    # The giver's stock was checked under its lock, and the officer was told whether it can spare the part.
    return workflow.submit(draft, user, doubts.digest(doubts.about(draft, user)))


def _filled_by(request: PartRequest, item: Item, user: Actor) -> PartRequest:
    needs.expect_from(request.record, item.line)
    request.status = RequestStatus.SENT if item.source_id else RequestStatus.ORDERED
    request.answered, request.reason = clock.now(), ""
    return steps.save(request, item, user)
