"""What every step of a request shares. Each holds the repair's lock, so two people's steps take turns."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from apps.failures import needs
from apps.failures.models import Record
from apps.orders.models import Item
from apps.units import changes
from apps.units.access import role_on
from apps.units.models import Actor, Role

from . import progress
from .models import PartRequest


def held_record(record: Record, user: Actor, role: Role) -> Record:
    stored = needs.held(record)
    if user is not None and role_on(user, stored.asset.unit_id) < role:
        raise PermissionDenied
    return stored


def held(request: PartRequest, user: Actor, role: Role) -> PartRequest:
    record = held_record(request.record, user, role)
    stored = PartRequest.objects.with_progress().select_related("part", "item__line").get(pk=request.pk)
    stored.record = record
    return stored


def expect(request: PartRequest, condition: bool) -> None:
    if not condition:
        said = _("This cannot be done now. The request’s state is “%(state)s”.")
        raise ValidationError(said % {"state": progress.of(request).label})


def save(request: PartRequest, item: Item | None, user: Actor) -> PartRequest:
    """Saves the request with the item that fills it. The item stays out of the change log."""
    changes.save(request, user)
    # A step may change nothing that is logged, and a form that was sent before it must still go stale.
    request.item, request.version = item, request.version + 1
    PartRequest.objects.filter(pk=request.pk).update(item=item, version=request.version)
    return request
