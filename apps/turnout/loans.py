"""Lending an asset to a unit that cannot turn out, and taking it back. Both are placements, booked as of now."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.analysis.engine.turnout import Need, turnout_now
from apps.core import clock
from apps.equipment import placements
from apps.equipment.models import Asset, Loan, State
from apps.equipment.requirements import Category, category_of
from apps.units import changes
from apps.units.models import Actor, Role, Unit


@transaction.atomic
def lend(asset: Asset, borrower: Unit, user: Actor, seen: int | None = None) -> Loan:
    """Lends the asset only if the borrower lacks one and the lender can spare it now. The same loan is booked once.

    `seen` is the second at which it was offered, so that a request that arrives again after the return lends nothing.
    """
    # With both units held, two loans at once can neither strip the lender nor both fill one gap.
    both = Unit.objects.filter(pk__in=[asset.unit_id, borrower.pk]).order_by("pk")
    held = {unit.pk: unit for unit in both.select_for_update(no_key=True)}
    asset = changes.locked(asset)
    if booked := placements.open_loan(asset):
        if asset.unit_id != borrower.pk:
            raise ValidationError(_("%(asset)s is already on loan to another unit.") % {"asset": asset})
        _require_officer(user, booked.lender_id, borrower.pk)
        return booked
    latest = list(asset.placements.all())[-1].since
    if asset.unit_id == borrower.pk or asset.unit_id not in held or (seen and latest and clock.seconds(latest) > seen):
        raise ValidationError(_("%(asset)s has been moved meanwhile.") % {"asset": asset})
    lender, category = held[asset.unit_id], category_of(asset.type)
    _require_officer(user, lender.pk, borrower.pk)
    named = {"asset": asset, "lender": lender, "borrower": borrower, "category": category}
    if not ((need := _need(borrower, category)) and need.missing):
        raise ValidationError(_("%(borrower)s is not short of “%(category)s” now, so nothing was lent.") % named)
    offer = _need(lender, category)
    if not offer or all(state.asset_id != asset.pk for state in offer.available):
        raise ValidationError(_("%(asset)s is not ready itself, so it was not lent.") % named)
    if not offer.can_spare:
        said = _("%(asset)s was not lent: nothing shows that %(lender)s could turn out without it.")
        raise ValidationError(said % named)
    placements.move(asset, user, now := clock.now(), borrower, State.ON_DUTY)
    # A return in this very second has just been overwritten, which reopens its loan.
    return placements.open_loan(asset) or changes.save(Loan(placement=asset.placements.get(since=now)), user)


@transaction.atomic
def give_back(loan: Loan, user: Actor) -> bool:
    """It goes home in the state that it left in, unless it has been laid up since. False if it is on a later loan."""
    asset = changes.locked(loan.placement.asset)
    if (still := placements.open_loan(asset)) and still == loan:
        _require_officer(user, still.lender_id, asset.unit_id)
        history = list(asset.placements.all())
        before = history[history.index(still.placement) - 1]
        state = State.LAID_UP if asset.state == State.LAID_UP else before.state
        placements.move(asset, user, clock.now(), before.unit, state)
    return still in (None, loan)


def _need(unit: Unit, category: Category) -> Need | None:
    station = turnout_now(unit, alone=True).of(unit.pk)
    return next((need for need in station.needs if need.category == category), None) if station else None


def is_officer_of_both(user: Actor, lender_id: int, borrower_id: int) -> bool:
    return Unit.objects.visible_to(user, Role.OFFICER).filter(pk__in=[lender_id, borrower_id]).count() == 2


def _require_officer(user: Actor, lender_id: int, borrower_id: int) -> None:
    if not is_officer_of_both(user, lender_id, borrower_id):
        raise ValidationError(_("A loan and its return are booked by an officer of both units."))
