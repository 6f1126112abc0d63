"""The wording around a unit's documents, inherited down the unit tree."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.units.models import Unit, User
from apps.units.tree import Tree

from .models import Wording
from .paper import Approval, Signature
from .paper.model import BLANK


class Letterhead(NamedTuple):
    issuer: list[str]
    approval: Approval
    signature: Signature
    # Never inherited: a station and its region write to different people.
    addressee: str


def letterhead(tree: Tree, unit_id: int) -> Letterhead:
    """Returns the unit's letterhead. Wording that no unit has set is in the active language."""
    units = list(tree.upwards(unit_id))
    stored = {each.unit_id: each for each in Wording.objects.filter(unit__in=units)}
    upwards = [stored[unit.pk] for unit in units if unit.pk in stored]

    def nearest(*fields: str) -> list[str]:
        """Fields asked for together come from one unit, so that nobody's name stands under another's post."""
        given = ([getattr(wording, field) for field in fields] for wording in upwards)
        return next(filter(any, given), [""] * len(fields))

    [organisation], [heading] = nearest("organisation"), nearest("approval_heading")
    return Letterhead(
        list(dict.fromkeys(filter(None, [organisation, units[0].name]))),
        Approval(heading or _("APPROVED"), *nearest("approver_post", "approver_name")),
        Signature(*nearest("signer_post", "signer_name")),
        stored[unit_id].addressee if unit_id in stored else "",
    )


def addressee(head: Letterhead, unit: Unit, reader: User) -> list[str]:
    """Returns the addressee that was set, or else the unit above, if the reader may see it, and lines to fill in."""
    if head.addressee:
        return [head.addressee]
    above = Unit.objects.visible_to(reader).filter(pk=unit.parent_id).first() if unit.parent_id else None
    return [_("To: %(addressee)s") % {"addressee": above.name if above else BLANK + BLANK[:8]}, BLANK + BLANK[:14]]


def imprint() -> str:
    return _("Drawn up in Hotovnist from the records as they stood at %(moment)s.") % {
        "moment": formats.moment(clock.now())
    }
