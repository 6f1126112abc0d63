"""The requisition as a document to sign."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from apps.core import formats
from apps.documents.letterhead import addressee, imprint, letterhead
from apps.documents.paper import Block, Column, Document, Figure, Heading, Paragraph, Table, TableRow
from apps.documents.paper.model import Cell
from apps.documents.paper.money import in_words
from apps.units.models import User
from apps.units.tree import Tree

from . import contents, omissions
from .models import Requisition, RequisitionStatus
from .models.requisitions import Wording

# More would not fit in a spreadsheet's row, so the rest continue in rows of their own.
KITS_IN_A_ROW = 30


def document(requisition: Requisition, user: User) -> Document:
    items = list(contents.readable(requisition.items.all(), user))
    purchases, transfers = [i for i in items if not i.source_id], [i for i in items if i.source_id]
    blocks: list[Block] = [Paragraph(_("Please supply the spare parts and materials listed below."))]
    if requisition.basis_text:
        blocks.append(Paragraph(f"{_('Basis')}: {requisition.basis_text}"))
    if requisition.note:
        blocks.append(Paragraph(requisition.note))
    followed = requisition.status != RequisitionStatus.CANCELLED
    priced = [item for item in purchases if item.price is not None]
    tables = [
        (_purchases(_("To buy"), priced, followed), _sum(contents.Totals.of(purchases))),
        (_purchases(_("To buy, price unknown"), [item for item in purchases if item.price is None], followed), []),
        (_transfers(transfers, followed), []),
    ]
    tables = [(table, after) for table, after in tables if table.rows]
    for number, (table, after) in enumerate(tables, 1):
        blocks += [Heading(f"{number}. {table.name}"), table, *after]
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
    to = addressee(head, requisition.unit, user)
    return Document(
        heading.upper(), name, blocks, head.issuer, subtitle, head.approval, [head.signature], imprint(), to
    )


def _sum(totals: contents.Totals) -> list[Block]:
    if totals.cost is None:
        return []
    figures = {"cost": formats.number(totals.cost, 2), "words": in_words(totals.cost)}
    said = [_("The total is UAH %(cost)s (%(words)s).") % figures]
    if totals.unpriced:
        said.append(_("It leaves out the parts in the next table, whose price is unknown."))
    return [Paragraph(" ".join(said))]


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


def _destination(item: Any, followed: bool, with_quantity: bool = False) -> str:
    said = contents.receiver(item)
    if with_quantity:
        said += f" — {formats.amount(item.quantity)}\u00a0{contents.measure(item)}"
    if followed and (item.received or item.closed):
        figures = {"received": formats.amount(item.received), "expected": formats.amount(item.remaining)}
        said += f" ({_('received %(received)s, still expected %(expected)s') % figures})"
    return said


def _part_columns() -> list[Column]:
    return [
        Column(_("No."), 0.6, True),
        Column(_("Part"), 4.6),
        Column(_("Part code"), 2.4),
        Column(_("Unit of measure"), 1.2),
        Column(_("Quantity"), 1.3, True),
    ]


def _purchases(name: str, items: list[Any], followed: bool) -> Table:
    """One row for each part and price, as a supplier needs it, with the kits that get it underneath."""
    grouped: dict[tuple[Wording, Decimal | None], list[Any]] = defaultdict(list)
    for item in sorted(items, key=lambda item: (item.wording.sort_key, item.price or 0)):
        grouped[item.wording._replace(line_asset="", source_asset=""), item.price].append(item)
    rows = []
    for number, ((part, price), same) in enumerate(grouped.items(), 1):
        money: list[Cell] = [_("no price"), None]
        if price is not None:
            money = [_money(price), _money(sum((item.cost for item in same), Decimal(0)))]
        quantity = sum(item.quantity for item in same)
        places = [_destination(item, followed, len(same) > 1) for item in same]
        first, *rest = ("; ".join(places[at : at + KITS_IN_A_ROW]) for at in range(0, len(places), KITS_IN_A_ROW))
        rows.append(TableRow([number, part.name, part.code, contents.measure(same[0]), quantity, *money, first]))
        continued = _("%(part)s (continued)") % {"part": part.name}
        rows += [TableRow(["", continued, "", "", "", "", "", more]) for more in rest]
    if (total := contents.Totals.of(items).cost) is not None:
        rows.append(TableRow(["", _("In all"), "", "", "", "", _money(total), ""], strong=True))
    columns = [
        Column(_("Price, UAH"), 1.6, True),
        Column(_("Cost, UAH"), 1.8, True),
        Column(_("Goes to"), 7, below=True),
    ]
    return Table(name, _part_columns() + columns, rows)


def _transfers(items: list[Any], followed: bool) -> Table:
    rows = []
    for number, item in enumerate(items, 1):
        part = [item.wording.name, item.wording.code, contents.measure(item), item.quantity]
        rows.append(TableRow([number, *part, contents.giver(item), _destination(item, followed)]))
    columns = [Column(_("Comes from"), 7, below=True), Column(_("Goes to"), 7, below=True)]
    return Table(_("To transfer"), _part_columns() + columns, rows)
