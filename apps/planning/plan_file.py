"""A plan's whole list, as a file."""

from collections.abc import Iterator
from typing import Any

from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from apps.core import csv_files

from .answer import PlanAnswer
from .rows import Place
from .sentences import omissions


def download(plan: PlanAnswer) -> StreamingHttpResponse:
    header = [_("What to do"), _("Unit"), _("Kit"), _("Part"), _("Quantity"), _("Cost, UAH"), _("Take from")]
    return csv_files.download("plan", [*header, _("On hand"), _("Stock after")], _rows(plan))


def _where(place: Place) -> tuple[str, ...]:
    return place.unit.name, place.line.kit, place.line.part


def _rows(plan: PlanAnswer) -> Iterator[tuple[Any, ...]]:
    move, buy = _("Move"), _("Buy")
    for need in plan.lists["repairs"]:
        asset = need.use.record.asset
        said = f"{_('What open repairs lack')}: {asset.number}. {omissions.cover(need)}"
        yield said, asset.unit.name, None, need.use.part.name, need.quantity, *[None] * 4
    for step in plan.steps:
        where, stock = _where(step.result), (step.result.line.on_hand, max(step.stock, 0))
        for each in step.transfers:
            yield move, *where, each.pieces, None, omissions.place(each.giver), *stock
        if step.buy:
            yield buy, *where, step.buy, step.cost, None, *stock
    for omission in omissions.of_plan(plan):
        for place in omission.results:
            yield f"{omission.title}. {omission.why}", *_where(place), None, None, None, place.line.on_hand, None
