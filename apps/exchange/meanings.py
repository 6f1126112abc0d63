"""The fields that take one of a few values, with the names that pages give those values."""

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.equipment.models import State
from apps.equipment.models.asset import Replaced
from apps.failures.record_fields import FIELDS, Holds, holding
from apps.spares.models import Level, Store

MEANINGS: dict[str, dict[str, StrOrPromise]] = {
    **{name: dict(FIELDS[name].in_model.choices) for name in holding(Holds.CHOICE)},
    "status": {"open": _("Under repair"), "awaiting_parts": _("Awaiting parts"), "closed": _("Work finished")},
    "store": dict(Store.choices),
    "level": dict(Level.choices),
    "state": dict(State.choices),
    "second_hand": {"yes": _("Yes"), "no": _("No")},
    "meter_replaced": dict(Replaced.choices),
}
