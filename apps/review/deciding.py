"""What a person does about a finding: correct the value, say that it is right, or take that word back."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from apps.analysis.engine import Scope
from apps.analysis.findings import Finding, FindingKind
from apps.equipment.models import Asset, Confirmation
from apps.units import changes
from apps.units.access import role_on
from apps.units.models import Role, Unit, User

from . import check

# Whoever may type these values may vouch for them. The others concern the unit's log, fleet or catalogue.
_TYPED_BY_TECHNICIANS = {
    FindingKind.METER,
    FindingKind.METER_REPLACED,
    FindingKind.REPAIR_SPAN,
    FindingKind.START_DATE,
    FindingKind.QUANTITY,
}


class Settled(ValidationError):
    """The finding, or the correction that was offered for it, is not there any more."""

    def __init__(self) -> None:
        said = _("Nothing was changed: this was already settled, or the data have changed since it was shown.")
        super().__init__(said, code="settled")


def role_to_confirm(subject: str) -> Role:
    return Role.TECHNICIAN if subject.partition(":")[0] in _TYPED_BY_TECHNICIANS else Role.OFFICER


def confirm(scope: Scope, subject: str, user: User) -> Confirmation:
    """Remember that a doubtful value is right. Confirming it twice stores it once."""
    said_before = scope.within(Confirmation.objects.filter(subject=subject))
    try:
        with transaction.atomic():
            finding = _held(scope, subject)
            _require(user, finding.unit_id, role_to_confirm(subject))
            names = {"unit_id": finding.unit_id, "asset_id": finding.asset_id}
            return changes.save(Confirmation(**names, subject=subject, said=str(finding.message)), user)
    except (Settled, IntegrityError):
        if (earlier := said_before.first()) is None:
            raise Settled from None
        _require(user, earlier.unit_id, role_to_confirm(subject))
        return earlier


@transaction.atomic
def correct(scope: Scope, subject: str, label: str, user: User) -> Finding:
    """The label holds the proposed value, so nothing is written that the person did not see."""
    finding = _held(scope, subject)
    for each in finding.corrections:
        if each.make and str(each.label) == label:
            _require(user, finding.unit_id, each.role)
            each.make(user)
            return finding
    raise Settled


@transaction.atomic
def take_back(confirmation: Confirmation, user: User) -> None:
    _require(user, confirmation.unit_id, role_to_confirm(confirmation.subject))
    if stored := Confirmation.objects.select_for_update().filter(pk=confirmation.pk).first():
        changes.remove(stored, user)


def _held(scope: Scope, subject: str) -> Finding:
    """The finding as it is now, with its asset or unit locked so that a twin request waits and then misses it."""
    if (source := check.source_of(scope, subject)) is None:
        raise Settled
    shown, subtree, provider = source
    owners, pk = (Asset.objects, shown.asset_id) if shown.asset_id else (Unit.objects, shown.unit_id)
    list(owners.select_for_update(no_key=True).filter(pk=pk).values_list("pk"))
    for each in provider(Scope(subtree.unit, alone=subtree.alone)):
        if each.subject == subject:
            return each
    raise Settled


def _require(user: User, unit_id: int, role: Role) -> None:
    if role_on(user, unit_id) < role:
        raise PermissionDenied
