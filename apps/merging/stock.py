"""What a merge does to kit lines, the ledger and requisitions. No movement and no decision is rewritten."""

from decimal import Decimal
from typing import Any

from django.db.models import F, ForeignKey, Q, QuerySet
from django.utils.translation import gettext as _

from apps.core import formats
from apps.failures.models import PartUse
from apps.orders.models import Item, Requisition, RequisitionStatus
from apps.orders.models.requisitions import ON_ORDER
from apps.spares import ledger
from apps.spares.models import KitLine, Movement

from .handlers import referring, twin_rows
from .work import Work, rows_of

_SETTINGS = ("set_size", "period_days", "next_replenishment", "resupply_hours", "delivery_hours", "price")


def lines(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
    """The lines of a part, or those of an object kit."""
    doubled = dict(twin_rows(link, source, target))
    work.count(_("Kit lines"), referring(link, source).filter(merged_into=None).count())
    for line, kept in doubled.items():
        _join(work, line, kept)
    work.update(referring(link, source), **{link.attname: target.pk})


def _join(work: Work, line: KitLine, kept: KitLine) -> None:
    """The stock goes over by a transfer. The emptied line stays out of sight, for the movements that name it."""
    work.kept_lines[line.pk] = kept.pk
    where = f"{kept.kit.unit} · {kept.kit} · {kept.part}"
    values: dict[str, Any] = {}
    if kept.retired and not line.retired:
        values = {name: getattr(line, name) for name in ("retired", "norm", *_SETTINGS)}
    elif not line.retired:
        values = {"norm": kept.norm + line.norm}
        said = _("%(where)s: two lines become one, with a norm of %(norm)s and %(stock)s on hand. Check both figures.")
        stock = formats.amount((line.on_hand or 0) + (kept.on_hand or 0))
        if kept.on_hand is None and not line.on_hand:
            said = _("%(where)s: two lines become one, with a norm of %(norm)s and a stock that is not counted.")
        work.note(said % {"where": where, "norm": formats.amount(values["norm"]), "stock": stock})
        if (line.on_hand is None) != (kept.on_hand is None):
            work.note(_("%(where)s: one of the lines was never counted. Book a stocktake.") % {"where": where})
        values |= work.gaps(line, kept, _SETTINGS, where)
    if max(values.get("norm", 0), (line.on_hand or 0) + (kept.on_hand or 0)) >= 10**9:
        work.conflicts.append(_("%(where)s: the sum is too large to store.") % {"where": where})
    if line.on_hand:
        note = f"{work.source} → {work.target}"
        work.then(lambda: _transfer(work, line, kept, line.on_hand or Decimal(0), note))
    work.change(kept, **values)
    work.change(line, retired=True, merged_into_id=kept.pk)
    work.update(rows_of(KitLine).filter(merged_into=line), merged_into_id=kept.pk)
    work.update(rows_of(PartUse).filter(line=line), line_id=kept.pk)


def _transfer(work: Work, line: KitLine, kept: KitLine, quantity: Decimal, note: str) -> None:
    ledger.move(line, Movement.Kind.TRANSFER, -quantity, work.user, other_line=kept, note=note)
    ledger.move(kept, Movement.Kind.TRANSFER, quantity, work.user, other_line=line, note=note)


def requisitions(work: Work, reworded: QuerySet[KitLine]) -> None:
    """Items follow their lines. A submitted one keeps its wording, and a draft adds up what now repeats."""
    related = "requisition", "line__part", "line__kit__asset", "source__kit__asset"
    items = list(rows_of(Item).filter(Q(line__in=reworded) | Q(source__in=reworded)).select_related(*related))
    live = set()
    for item in items:
        order = item.requisition
        line, source = (work.kept_lines.get(pk or 0, pk) for pk in (item.line_id, item.source_id))
        is_draft = order.status == RequisitionStatus.DRAFT
        is_live = is_draft or (order.status in ON_ORDER and item.remaining > 0)
        if line == source:
            if is_live:
                work.conflicts.append(_("A requisition moves stock between the two. Close or drop that item first."))
            line, source = item.line_id, item.source_id
        if is_live:
            live.add(order.pk)
        if not is_draft:
            work.change(item, line_id=line, source_id=source, as_ordered=_wording(item))
        elif (line, source) != (item.line_id, item.source_id):
            work.then(lambda pk=item.pk, line=line, source=source: _redraft(pk, line, source))  # type: ignore[misc]
    work.count(_("Open requisitions, which go on as before"), len(live))
    drafts = rows_of(Requisition).filter(pk__in=live, status=RequisitionStatus.DRAFT)
    work.then(lambda: drafts.update(version=F("version") + 1))


def _wording(item: Item) -> dict[str, str]:
    wording = item.wording._asdict()
    for name, line in (("line_asset", item.line), ("source_asset", item.source)):
        if line and line.kit.asset:
            wording[name] = wording[name] or line.kit.asset.number
    return wording


def _redraft(pk: int, line: int | None, source: int | None) -> None:
    item = Item.objects.get(pk=pk)
    if twin := item.requisition.items.filter(line=line, source=source).first():
        twin.quantity += item.quantity
        twin.price = item.price if twin.price is None else twin.price
        twin.save()
        item.delete()
    else:
        Item.objects.filter(pk=pk).update(line=line, source=source)
