"""Things and people as the reader may know them. Nothing of another unit is named."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment.models import Placement, Reading
from apps.failures.models import PartUse, Record
from apps.orders.models import Requisition
from apps.spares.models import KitLine, Movement
from apps.units.history import people_known_to
from apps.units.models import Actor, User


class Thing(NamedTuple):
    name: str
    link: str = ""


def kind_of(model: type[Model]) -> str:
    return str(capfirst(model._meta.verbose_name))


def thing(model: Any, pk: int, reader: Actor) -> Thing:
    found = model.objects.visible_to(reader).filter(pk=pk).first()
    if found is None:
        is_hidden = model.objects.filter(pk=pk).exists()
        kind = kind_of({Movement: KitLine, PartUse: Record}.get(model, model))
        return Thing(f"{kind} {_('(not in your units)')}" if is_hidden else kind)
    if isinstance(found, Record):
        return Thing(f"{found} · {formats.moment(found.started)}", found.get_absolute_url())
    if isinstance(found, Requisition):
        return Thing(f"{found} · {found.unit}", found.get_absolute_url())
    if isinstance(found, Reading):
        name = f"{kind_of(model)}: {found} · {formats.moment(found.taken)}"
        return Thing(name, found.asset.get_absolute_url())
    if isinstance(found, KitLine):
        return Thing(f"{kind_of(model)}: {found} · {found.kit} · {found.kit.unit}", found.get_absolute_url())
    page = found.asset if isinstance(found, Placement) else found
    return Thing(f"{kind_of(model)}: {found}", page.get_absolute_url())


def people(ids: Iterable[int | None], reader: Actor) -> dict[int | None, str]:
    names: dict[int | None, str] = dict.fromkeys(ids, _("Somebody in another unit"))
    known = people_known_to(reader) if reader else User.objects.all()
    names |= {each.pk: str(each) for each in known.filter(pk__in=[pk for pk in names if pk])}
    return names | {None: _("Command line")}
