"""What a person can do about maintenance that is due."""

from django.urls import reverse
from django.utils.translation import gettext as _

from .standing import Due


def next_step(due: Due, may_log: bool) -> tuple[str, str]:
    """The words and the address of a link; both empty if there is none."""
    if due.open_record_id:
        return _("Open the record"), reverse("record", args=[due.open_record_id])
    if may_log:
        return _("Log it"), f"{reverse('record_new')}?asset={due.asset.pk}&kind=maintenance&plan={due.plan.pk}"
    return "", ""
