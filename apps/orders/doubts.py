"""What has changed under a draft since it was drawn up, and what its givers cannot give."""

import hashlib
from collections import defaultdict
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, Q, Sum, When
from django.utils.translation import gettext as _

from apps.core import formats
from apps.spares.models import KitLine
from apps.units.models import Actor

from .models import Item, Requisition, RequisitionStatus
from .models.requisitions import ON_ORDER


class Doubt(NamedTuple):
    # The same in every language.
    code: str
    text: str
    link: str = ""


def about(requisition: Requisition, user: Actor) -> list[Doubt]:
    if requisition.status not in (RequisitionStatus.DRAFT, RequisitionStatus.SUBMITTED):
        return []
    ordered = _ordered_since(requisition, user) if requisition.status == RequisitionStatus.DRAFT else []
    return ordered + _overdrawn(requisition, user)


def digest(doubts: list[Doubt]) -> str:
    """Returns a digest of these warnings, so that confirming them does not confirm later ones."""
    return hashlib.sha256(" ".join(doubt.code for doubt in doubts).encode()).hexdigest()


def _ordered_since(draft: Requisition, user: Actor) -> list[Doubt]:
    """What was on order before the draft was already allowed for. Steps are compared by id: times can tie."""
    later = Item.objects.known_to(user).filter(
        line__in=draft.items.values("line"),
        requisition__steps__status=RequisitionStatus.SUBMITTED,
        requisition__steps__pk__gt=draft.steps.earliest("pk").pk,
    )
    expected = Q(closed=False, requisition__status__in=ON_ORDER)
    live: Any = later.annotate(coming=Case(When(expected, then=F("quantity")), default=F("received"))).filter(
        coming__gt=0
    )
    sentence = _("%(line)s: %(other)s has ordered %(quantity)s since this draft was drawn up.")
    return [
        Doubt(
            f"ordered:{item.pk}",
            sentence % {"line": _named(item.line), "other": item.requisition, "quantity": formats.amount(item.coming)},
            item.requisition.get_absolute_url(),
        )
        for item in live.select_related("requisition", "line__part", "line__kit__unit").order_by("pk")
    ]


def _overdrawn(requisition: Requisition, user: Actor) -> list[Doubt]:
    """Warns of givers that may lack the stock asked for. It covers those the person can see; an approver sees all."""
    own = requisition.items.filter(source__in=KitLine.objects.visible_to(user), closed=False)
    others = Item.objects.on_order().filter(source__in=own.values("source")).exclude(requisition=requisition)
    promised = dict(others.values_list("source").annotate(left=Sum(F("quantity") - F("received"))))
    asked: dict[KitLine, Decimal] = defaultdict(Decimal)
    for item in own.select_related("source__part", "source__kit__unit").order_by("pk"):
        if item.source:
            asked[item.source] += item.quantity
    found = []
    for source, quantity in asked.items():
        free = max((source.on_hand or Decimal(0)) - promised.get(source.pk, 0), Decimal(0))
        figures = {"line": _named(source), "asked": formats.amount(quantity), "free": formats.amount(free)}
        if source.on_hand is None:
            sentence = _("%(line)s: the stock of this kit has never been counted.")
        elif quantity > free:
            sentence = _("%(line)s: asked to give %(asked)s, but has only %(free)s not promised to others.")
        elif source.pk in promised and free - quantity < source.norm:
            sentence = _("%(line)s: with what it has promised to others, this kit would fall below its norm.")
        else:
            continue
        found.append(Doubt(f"giver:{source.pk}:{free}", sentence % figures, source.get_absolute_url()))
    return found


def _named(line: KitLine) -> str:
    return f"{line} · {line.kit.unit}"
