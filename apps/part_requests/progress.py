"""Where a request stands, in words. None of them names a store."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from .models import UNSETTLED, PartRequest, RequestStatus


class Progress(NamedTuple):
    label: str
    style: str
    sentence: str


def of(request: PartRequest) -> Progress:
    """`request` comes from `with_progress`."""
    label = request.get_status_display()
    # The record's own forms can take a delivery from the kit too.
    is_delivered = request.status in UNSETTLED and request.item_id and request.was_issued and not request.is_coming
    if request.status == RequestStatus.RECEIVED or is_delivered:
        return Progress(str(RequestStatus.RECEIVED.label), "good", _("The part arrived and was booked to the repair."))
    if request.status not in UNSETTLED:
        return Progress(label, "plain", request.reason)
    if not request.is_live:
        return Progress(pgettext("part request", "Lapsed"), "plain", _("The repair no longer waits for this part."))
    if request.is_shelved:
        return Progress(_("In the kit"), "good", _("The part has been booked into the kit. Take it for the repair."))
    if request.is_approved:
        return Progress(label, "warn", _("The part is on its way. Say here when it has arrived."))
    if request.is_coming:
        return Progress(_("Awaits approval"), "warn", _("The requisition for the part has yet to be approved."))
    if request.status != RequestStatus.ASKED:
        said = _("The requisition did not bring the part. A logistics officer has to send or order it again.")
    elif request.left_by_id:
        said = _("It was left to the level above, whose logistics officer will send or order the part.")
    else:
        said = _("A logistics officer will send or order the part.")
    return Progress(str(RequestStatus.ASKED.label), "bad", said)
