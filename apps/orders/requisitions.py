"""Drawing up a requisition. What happens to it afterwards is in `workflow` and `receiving`."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.spares.models import KitLine, uncountable
from apps.units import changes
from apps.units.models import Actor, Role, Unit

from .models import Item, Requisition, RequisitionStatus
from .models.requisitions import OMITTED
from .omissions import Omitted, in_each_language

MOST_PIECES = 10**9
_CHUNK = 5000


class Wanted(NamedTuple):
    """Pieces for a kit line: a transfer from the source line, or a purchase if there is none."""

    line_id: int
    quantity: float | Decimal
    source_line_id: int | None = None


@transaction.atomic
def draft(
    unit: Unit,
    wanted: Iterable[Wanted],
    user: Actor,
    request_key: str | None,
    basis: StrOrPromise | Callable[[], str] = "",
    omitted: Callable[[], list[Omitted]] = list,
) -> Requisition:
    """A draft at today's prices. The same key again in the same unit returns the first draft.

    `basis` is the question that the plan answered: a function of no arguments that returns the sentence (or a lazy
    string). It is called once in each language, and the sentences are stored. So is `omitted`: what the plan left out.
    Raises PermissionDenied unless the user is an officer of the unit, and ValidationError for what cannot be ordered.
    """
    if not Unit.objects.visible_to(user, Role.OFFICER).filter(pk=unit.pk).exists():
        raise PermissionDenied
    # Locked before the key is sought: of two copies of a form sent at once, the second then finds the first.
    changes.locked(unit)
    if request_key and (earlier := unit.requisitions.filter(request_key=request_key).first()):
        return earlier
    if len(request_key or "") > 100:
        raise ValidationError(_("This form is damaged. Open the page again."))
    items = _items(unit, wanted, user)
    made = changes.save(Requisition(unit=unit, basis=_stored(basis, omitted), request_key=request_key or None), user)
    made.steps.create(status=RequisitionStatus.DRAFT, user=user)
    for item in items:
        item.requisition = made
    Item.objects.bulk_create(items, batch_size=2000)
    return made


def quantity_problem(line: KitLine, quantity: Decimal) -> str | None:
    if not quantity.is_finite() or quantity <= 0:
        return _("Enter a quantity above zero.")
    if quantity >= MOST_PIECES:
        return _("This number has too many digits.")
    return uncountable(line.part, quantity)


def _items(unit: Unit, wanted: Iterable[Wanted], user: Actor) -> list[Item]:
    totals: dict[tuple[int, int | None], Decimal] = defaultdict(Decimal)
    for each in wanted:
        source_id = None if each.source_line_id is None else int(each.source_line_id)
        totals[int(each.line_id), source_id] += Decimal(f"{float(each.quantity):.3f}")
    if not totals:
        raise ValidationError(_("There is nothing to order."))
    lines = _found(KitLine.objects.under(unit.pk), {line_id for line_id, _source in totals})
    sources = _found(KitLine.objects.visible_to(user), {source_id for _line, source_id in totals if source_id})
    items = []
    for (line_id, source_id), quantity in totals.items():
        line, source = lines.get(line_id), sources.get(source_id or 0)
        if line is None:
            raise ValidationError(_("A requisition can only be for the kits of its unit and the units below it."))
        if source_id is not None and (source is None or source == line or source.part_id != line.part_id):
            raise ValidationError(_("A transfer comes from the same part in another kit that you can see."))
        if line.retired:
            raise ValidationError(f"{line}: {_('This line is no longer kept. Bring it back first.')}")
        if cause := quantity_problem(line, quantity):
            raise ValidationError(f"{line}: {cause}")
        items.append(Item(line=line, source=source, quantity=quantity, price=None if source else line.price))
    return items


def _found(lines: QuerySet[KitLine], ids: set[int]) -> dict[int, KitLine]:
    listed, whole = sorted(ids), lines.select_related("part")
    chunks = (listed[start : start + _CHUNK] for start in range(0, len(listed), _CHUNK))
    return {line.pk: line for chunk in chunks for line in whole.filter(pk__in=chunk)}


def _stored(basis: StrOrPromise | Callable[[], str], omitted: Callable[[], list[Omitted]]) -> dict[str, Any]:
    said, lists = in_each_language(lambda: str(basis() if callable(basis) else basis)), in_each_language(omitted)
    return {**(said if any(said.values()) else {}), **({OMITTED: lists} if any(lists.values()) else {})}
