"""Where a record stands, for lists and pages."""

from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from .models import Record


class State(NamedTuple):
    label: StrOrPromise
    style: str
    condition: Q


_VALID = Q(voided=False)
STATES = {
    "open": State(_("Still open"), "warn", _VALID & Q(is_open=True)),
    "awaiting": State(_("Awaiting parts"), "bad", _VALID & Q(awaiting_parts=True)),
    "closed": State(_("Closed"), "plain", _VALID & Q(is_open=False)),
    "unknown": State(
        _("Closed, duration unknown"), "plain", _VALID & Q(Q(restored=None) | Q(untimed=True), is_open=False)
    ),
    "voided": State(_("Voided"), "plain", ~_VALID),
}


def of(record: Record) -> State:
    if record.voided:
        return STATES["voided"]
    if record.is_open:
        return STATES["awaiting" if record.awaiting_parts else "open"]
    return STATES["unknown" if record.hours is None else "closed"]
