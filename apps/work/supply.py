"""Requests for parts and requisitions that wait for a person."""

from collections.abc import Iterator
from functools import partial

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import formats
from apps.orders import approvals, receiving
from apps.orders.models import Item, Requisition
from apps.part_requests import queues
from apps.part_requests.models import PartRequest
from apps.units.models import Role, Unit, User

from .tasks import Link, Pile, Task, line, since


def requests_to_fill(user: User) -> Pile:
    return Pile("fill", _("Requests to fill"), queues.to_fill(user), partial(_requests, _("Send or order")))


def parts_to_receive(user: User) -> Pile:
    return Pile("parts", _("Parts to receive"), queues.to_receive(user), partial(_requests, _("Receive the part")))


def requisitions_to_approve(user: User) -> Pile:
    def describe(shown: list[Requisition]) -> Iterator[Task]:
        for each in shown:
            url = each.get_absolute_url()
            yield Task(Link(str(each), url), line(each.unit, since(each.dated)), [Link(_("Read and decide"), url)])

    return Pile("approve", _("Requisitions to approve"), approvals.to_approve(user).select_related("unit"), describe)


def requisitions_to_receive(user: User) -> Pile:
    def describe(shown: list[Requisition]) -> Iterator[Task]:
        # One may be that of a higher unit, whose name the person may not see.
        units = Unit.objects.visible_to(user).in_bulk({each.unit_id for each in shown})
        for each in shown:
            step = Link(_("Book a delivery"), reverse("requisition_receive", args=[each.pk]))
            detail = line(units.get(each.unit_id), since(each.dated))
            yield Task(Link(str(each), each.get_absolute_url()), detail, [step], each.get_status_display())

    # What a repair will take whole is among the parts to receive, and one delivery must not count twice.
    is_whole = Q(item=OuterRef("pk"), needed__gte=OuterRef("quantity") - OuterRef("received"))
    taken = queues.to_receive(user).filter(is_whole)
    rest = Item.objects.on_order().visible_to(user, Role.OFFICER).filter(~Exists(taken), requisition=OuterRef("pk"))
    return Pile("receive", _("Requisitions to receive"), receiving.to_receive(user).filter(Exists(rest)), describe)


def _requests(step: str, shown: list[PartRequest]) -> Iterator[Task]:
    for each in shown:
        asset, url = each.record.asset, each.get_absolute_url()
        yield Task(
            Link(f"{each.part} × {formats.amount(each.needed)}", url),
            line(asset.unit, asset, asset.type, since(each.asked)),
            [Link(step, url)],
        )
