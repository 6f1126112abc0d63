"""The state that people see: the placement's, unless the service dates or an open record say more."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from apps.core import clock

from .models import Asset, State

UNDER_REPAIR, AWAITING_PARTS, SERVICING, WRITTEN_OFF = "under_repair", "awaiting_parts", "servicing", "written_off"
LABELS = {
    **dict(State.choices),
    UNDER_REPAIR: _("Under repair"),
    AWAITING_PARTS: _("Awaiting parts"),
    SERVICING: _("In planned maintenance"),
    WRITTEN_OFF: _("Written off"),
}
_TONES = {State.ON_DUTY: "good", UNDER_REPAIR: "bad", AWAITING_PARTS: "bad", SERVICING: "warn"}


def with_status(assets: QuerySet[Asset]) -> QuerySet[Any]:
    """Adds `status`, a key of LABELS."""
    return assets.annotate(
        status=Case(
            When(in_service_to__lt=clock.today(), then=Value(WRITTEN_OFF)),
            When(_has_open("failure", records__awaiting_parts=True), then=Value(AWAITING_PARTS)),
            When(_has_open("failure"), then=Value(UNDER_REPAIR)),
            When(_has_open("maintenance"), then=Value(SERVICING)),
            default=F("state"),
        )
    )


def tone(status: str) -> str:
    return _TONES.get(status, "plain")


def _has_open(kind: str, **more: bool) -> Exists:
    own = Asset.objects.filter(pk=OuterRef("pk"))
    return Exists(own.filter(records__is_open=True, records__voided=False, records__kind=kind, **more))
