"""The requisition as a document to sign."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from apps.core import formats
from apps.documents.letterhead import imprint, letterhead
from apps.documents.paper import Block, Column, Document, Figure, Heading, Paragraph, Table, TableRow
from apps.documents.paper.model import Cell
from apps.units.models import User
from apps.units.tree import Tree

from . import contents, omissions
from .models import Requisition, RequisitionStatus
from .models.requisitions import Wording


def document(requisition: Requisition, user: User) -> Document:
    items = list(contents.readable(requisition.items.all(), user))
    purchases, transfers = [i for i in items if not i.source_id], [i for i in items if i.source_id]
    blocks: list[Block] = [Paragraph(" ".join(contents.Totals.of(items).sentences))]
    if requisition.basis_text:
        blocks.append(Paragraph(f"{_('Basis')}: {requisition.basis_text}"))
    if requisition.note:
        blocks.append(Paragraph(requisition.note))
    tables = [
        _by_part(_("To buy"), [item for item in purchases if item.price is not None]),
        _by_part(_("To buy, price unknown"), [item for item in purchases if item.price is None]),
        _by_kit(_("Purchases by kit"), purchases, requisition),
        _by_kit(_("To transfer"), transfers, requisition),
    ]
    tables = [table for table in tables if table.rows]
    for number, table in enumerate(tables, 1):
        blocks += [Heading(f"{number}. {table.name}"), table]
    blocks += _omitted(requisition, len(tables) + 1)
    for step, who in contents.steps(requisition, user):
        said = f"{step}: {formats.moment(step.at)}, {who}"
        blocks.append(Paragraph(f"{said} — {step.note}" if step.note else said, note=True))
    head = letterhead(Tree.around(requisition.unit), requisition.unit_id)
    subtitle = [_("for spare parts and materials, of %(day)s") % {"day": formats.day(requisition.dated)}]
    # The heading keeps the unit's own number, under which a copy may already have been signed.
    heading = str(requisition)
    if requisition.number:
        heading = _("Requisition No. %(number)s") % {"number": requisition.reference}
        subtitle.append(f"{requisition.unit} · {_('full number %(number)s') % {'number': requisition.full_number}}")
    if requisition.status in (RequisitionStatus.REJECTED, RequisitionStatus.CANCELLED, RequisitionStatus.CLOSED):
        subtitle.append(requisition.get_status_display().upper())
    name = f"{str(requisition).replace('/', '-')} {requisition.unit.code}"
    return Document(heading.upper(), name, blocks, head.issuer, subtitle, head.approval, [head.signature], imprint())


def _omitted(requisition: Requisition, number: int) -> list[Block]:
    if not (found := omissions.of(requisition)):
        return []
    title = _("What the plan leaves out")
    blocks: list[Block] = [Heading(f"{number}. {title}")]
    for each in found:
        rows = [TableRow(list(row)) for row in each.parts]
        blocks += [
            Paragraph(f"{each.title}. {each.why}"),
            Table(each.title, [Column(_("Part"), 1), Column(_("Kits"), 2)], rows),
        ]
    return blocks


def _money(value: Decimal) -> Figure:
    return Figure(float(value), formats.number(value, 2), "#,##0.00")


def _has_codes(items: list[Any]) -> bool:
    return any(item.wording.code for item in items)


def _by_part(name: str, items: list[Any]) -> Table:
    """What a supplier needs: one row for each part and price."""
    grouped: dict[tuple[Wording, Decimal | None], list[Any]] = defaultdict(list)
    for item in sorted(items, key=lambda item: (item.wording.sort_key, item.price or 0)):
        grouped[item.wording._replace(line_asset="", source_asset=""), item.price].append(item)
    rows, coded = [], _has_codes(items)
    for number, ((part, price), same) in enumerate(grouped.items(), 1):
        money: list[Cell] = [_("no price"), None]
        if price is not None:
            money = [_money(price), _money(sum((item.cost for item in same), Decimal(0)))]
        named = [part.name, *[part.code] * coded]
        rows.append(TableRow([number, *named, contents.measure(same[0]), sum(item.quantity for item in same), *money]))
    if (total := contents.Totals.of(items).cost) is not None:
        rows.append(TableRow(["", _("In all"), *[""] * coded, "", "", "", _money(total)], strong=True))
    columns = [
        Column(_("No."), 0.6, True),
        Column(_("Part"), 3.4 if coded else 4.5),
        *[Column(_("Part code"), 2.6)] * coded,
    ]
    columns.append(Column(_("Unit of measure"), 1.5 if coded else 1.2))
    columns += [Column(label, 1.6, True) for label in (_("Quantity"), _("Price, UAH"), _("Cost, UAH"))]
    return Table(name, columns, rows)


def _by_kit(name: str, items: list[Any], requisition: Requisition) -> Table:
    moved, coded = any(item.source_id for item in items), _has_codes(items)
    followed = any(item.received or item.closed for item in items) and requisition.status != RequisitionStatus.CANCELLED
    columns = [
        Column(_("No."), 0.6, True),
        Column(_("Part"), 3),
        *[Column(_("Part code"), 2.4)] * coded,
        *[Column(_("Comes from"), 3)] * moved,
        Column(_("Goes to"), 3),
        Column(_("Unit of measure"), 1.3),
        Column(_("Quantity"), 1.4, True),
        *[Column(_("Received"), 1.4, True), Column(_("Still expected"), 1.6, True)] * followed,
    ]
    rows = [
        TableRow(
            [
                number,
                item.wording.name,
                *[item.wording.code] * coded,
                *[contents.giver(item)] * moved,
                contents.receiver(item),
                contents.measure(item),
                item.quantity,
                *[item.received, item.remaining] * followed,
            ]
        )
        for number, item in enumerate(items, 1)
    ]
    return Table(name, columns, rows)
