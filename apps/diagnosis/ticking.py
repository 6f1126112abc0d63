"""What a technician learns while looking for a cause. Doing any of it twice changes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from apps.core import clock
from apps.equipment.models import Component
from apps.failures import logbook
from apps.failures.models import Record
from apps.units import changes
from apps.units.models import User

from .models import Tick


@transaction.atomic
def rule_out(record: Record, component: Component, user: User) -> None:
    with _editing_ticks(_locked(record), user):
        Tick.objects.get_or_create(record=record, component=component, defaults={"user": user, "at": clock.now()})


@transaction.atomic
def take_back(record: Record, component: Component, user: User) -> None:
    with _editing_ticks(_locked(record), user):
        record.ticks.filter(component=component).delete()


@transaction.atomic
def found(record: Record, component: Component, user: User) -> None:
    if _locked(record).component_id != component.pk:
        take_back(record, component, user)
        stored = _locked(record)
        stored.component = component
        logbook.save(stored, user)


def why_not_sought(record: Record) -> str:
    if record.voided:
        return _("This record has been voided.")
    if record.component:
        return _("The record already names the component: %(name)s.") % {"name": record.component}
    return _("Only an open failure has a checking order.")


def _locked(record: Record) -> Record:
    # The asset first, as every writer of its records takes them.
    changes.locked(record.asset)
    return changes.locked(record)


@contextmanager
def _editing_ticks(stored: Record, user: User) -> Iterator[None]:
    """It counts as an edit of the record, so its history shows it and an import's undo will not discard it."""
    if not stored.cause_is_sought:
        raise ValidationError(why_not_sought(stored))
    before = _listed(stored)
    yield
    if (after := _listed(stored)) != before:
        Record.objects.filter(pk=stored.pk).update(version=F("version") + 1)
        changes.entry(stored, {"ruled_out": before}, {"ruled_out": after}, user).save()


def _listed(record: Record) -> str:
    return "; ".join(record.ticks.values_list("component__name", flat=True))
