"""The change log as people read it. Nothing of a unit that the reader cannot see is named."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.core import formats, text
from apps.core.listing import shown

from .models import Change, Role, Unit, User
from .models.base import GRANTED_UNITS, units_above


class Difference(NamedTuple):
    label: str
    before: str
    after: str


class HistoryEntry(NamedTuple):
    change: Change
    at: datetime
    who: str
    kind: str
    differences: list[Difference]


def exactly(value: object) -> str:
    """Formats the value with every decimal that was typed, because a target of 0.9999 is not 1."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float | Decimal):
        return formats.number(value, len(f"{Decimal(str(value)).normalize():f}".partition(".")[2]))
    return shown(value)


def changes_of(instance: models.Model, user: User) -> models.QuerySet[Change]:
    """Returns the changes, newest first, of an object that the person can see."""
    own = Change.objects.filter(model=instance._meta.label_lower, object_id=instance.pk).order_by("-pk")
    if hasattr(instance, "used_through"):  # the catalogue is shared, and so is its history
        return own
    return own.filter(Q(unit=None) | Q(unit__in=Unit.objects.visible_to(user)))


def people_known_to(user: User) -> models.QuerySet[User]:
    """Selects the people with a role in the person's units or above them, superusers, and those with no role at all."""
    if user.is_superuser:
        return User.objects.all()
    above = units_above(GRANTED_UNITS, user.pk, int(Role.VIEWER))
    near = Q(grants__unit__in=Unit.objects.visible_to(user)) | Q(grants__unit__in=above)
    return User.objects.filter(near | Q(is_superuser=True) | Q(grants=None)).distinct()


def entries(changes: Iterable[Change], user: User, seen: Iterable[models.Model] = ()) -> list[HistoryEntry]:
    """`seen` are objects that the person may see, and that need not be looked up."""
    changes = list(changes)
    names = _names(changes, user, [user, *seen])
    return [
        HistoryEntry(
            change,
            change.at,
            names[User].get(change.user_id, _("Somebody in another unit")) if change.user_id else _("Command line"),
            str(apps.get_model(change.model)._meta.verbose_name),
            [_difference(change, key, names) for key in _keys(change)],
        )
        for change in changes
    ]


def _keys(change: Change) -> list[str]:
    """Returns the changed keys in the order of the model's fields, as PostgreSQL does not keep JSON keys in order."""
    places = {field.attname: place for place, field in enumerate(apps.get_model(change.model)._meta.concrete_fields)}
    return sorted(change.before | change.after, key=lambda key: (places.get(key, len(places)), text.sort_key(key)))


def _field(change: Change, key: str) -> Any:
    """Returns the model's field, or None for an entry's own keys, which hold ready text or a list to put into words."""
    return next((f for f in apps.get_model(change.model)._meta.concrete_fields if f.attname == key), None)


def _names(changes: list[Change], user: User, at_hand: list[models.Model]) -> dict[type, dict[Any, str]]:
    wanted: dict[Any, set[int]] = defaultdict(set)
    for change in changes:
        wanted[User].update(filter(None, [change.user_id]))
        for key, value in (*change.before.items(), *change.after.items()):
            if value is not None and (field := _field(change, key)) and field.is_relation:
                wanted[field.related_model].add(value)
    names: dict[type, dict[Any, str]] = {}
    for model, ids in wanted.items():
        names[model] = {each.pk: str(each) for each in at_hand if isinstance(each, model)}
        if others := ids - names[model].keys():
            visible = people_known_to(user) if model is User else model.objects.visible_to(user)
            names[model] |= {each.pk: str(each) for each in visible.filter(pk__in=others)}
        if hasattr(model, "former_names") and (gone := ids - names[model].keys()):
            merged = model.former_names.field
            seen = {f"{merged.name}__in": model.objects.visible_to(user)}
            names[model] |= merged.model.objects.filter(**seen).names(model, gone)
    return names


def _difference(change: Change, key: str, names: dict[type, dict[Any, str]]) -> Difference:
    field = _field(change, key)

    def readable(value: Any) -> str:
        if value is None or value == "":
            return ""
        if isinstance(value, bool):
            return exactly(value)
        if isinstance(value, list):
            return apps.get_model(change.model).log_list(value)
        if field is None:
            return str(value)
        if field.is_relation:
            return names[field.related_model].get(value, _("(not in your units)"))
        return str(dict(field.flatchoices).get(value, value)) if field.choices else exactly(field.to_python(value))

    labels = {"merged": _("Merged into this entry"), **getattr(apps.get_model(change.model), "log_labels", {})}
    label = labels.get(key, field.verbose_name if field else key)
    return Difference(str(label), readable(change.before.get(key)), readable(change.after.get(key)))
