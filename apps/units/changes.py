"""The one way to write a tracked object: checked, logged, and never over somebody else's edit."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.translation import gettext as _

from .models import Actor, Change, Tracked

T = TypeVar("T", bound=Tracked)


class Conflict(ValidationError):
    """The object changed after it was read. `stored` is what it holds now."""

    def __init__(self, stored: Tracked) -> None:
        super().__init__(_("Somebody else changed “%(name)s” meanwhile.") % {"name": stored}, code="conflict")
        self.stored = stored


def logged_fields(model: type[Tracked]) -> list[models.Field]:
    skipped = {"id", "version", *model.derived_fields, *model.private_fields}
    return [field for field in model._meta.concrete_fields if field.name not in skipped]


def snapshot(instance: Tracked) -> dict[str, Any]:
    return {field.attname: getattr(instance, field.attname) for field in logged_fields(type(instance))}


def problems(instance: Tracked) -> list[tuple[str, str]]:
    """Every (field, cause) that can be found without a query."""
    unchecked = [field.name for field in instance._meta.concrete_fields if field.is_relation or not field.editable]
    try:
        instance.clean_fields(exclude=unchecked)
    except ValidationError as error:
        return [(field, causes[0]) for field, causes in error.message_dict.items()]
    return list(instance.problems())


def entry(
    instance: Tracked,
    before: dict[str, Any] | None,
    after: dict[str, Any] | None,
    user: Actor,
    batch: int | None = None,
) -> Change:
    """An unsaved log entry. No `before` means created, and no `after` removed."""
    if before is None:
        action, old, new = Change.Action.CREATED, {}, {k: v for k, v in (after or {}).items() if v not in (None, "")}
    elif after is None:
        action, old, new = Change.Action.REMOVED, before, {}
    else:
        new = {name: value for name, value in after.items() if value != before[name]}
        action, old = Change.Action.CHANGED, {name: before[name] for name in new}
    return Change(
        user=user,
        unit_id=instance.owning_unit_id(),
        model=instance._meta.label_lower,
        object_id=instance.pk,
        action=action,
        before=old,
        after=new,
        batch=batch,
    )


def locked(instance: T) -> T:
    """The stored row, held until the transaction ends."""
    return instance.__class__._default_manager.select_for_update(no_key=True).get(pk=instance.pk)


@transaction.atomic
def save(instance: T, user: Actor, batch: int | None = None) -> T:
    if found := problems(instance):
        raise ValidationError(dict(found))
    if instance._state.adding:
        instance.save()
        entry(instance, None, snapshot(instance), user, batch).save()
        return instance
    stored = locked(instance)
    instance._prepare_related_fields_for_save("save")  # type: ignore[attr-defined]
    # The same form sent twice changes nothing, and is no conflict.
    if (before := snapshot(stored)) != (after := snapshot(instance)):
        if stored.version != instance.version:
            raise Conflict(stored)
        instance.version += 1
        kept_elsewhere = ("id", *getattr(instance, "balance_fields", ()), *instance.private_fields)
        fields = [field.name for field in instance._meta.concrete_fields if field.name not in kept_elsewhere]
        instance.save(update_fields=fields)
        entry(instance, before, after, user, batch).save()
    return instance


def create_many(instances: Sequence[Tracked], user: Actor, batch: int | None = None) -> None:
    """`save` for many new objects of one model, whose `problems` the caller has already reported."""
    if not instances:
        return
    for instance in instances:
        instance.derive()
    type(instances[0])._default_manager.bulk_create(instances, batch_size=2000)
    entries = [entry(instance, None, snapshot(instance), user, batch) for instance in instances]
    Change.objects.bulk_create(entries, batch_size=2000)


@transaction.atomic
def set_many(field: str, values: Sequence[tuple[Tracked, Any]], user: Actor) -> None:
    """`save` of one field, which nothing is derived from, for many objects of one model that the caller has locked."""
    entries, by_value = [], defaultdict(list)
    for instance, value in values:
        before = {field: getattr(instance, field)}
        setattr(instance, field, value)
        if found := problems(instance):
            raise ValidationError(dict(found))
        instance.version += 1
        entries.append(entry(instance, before, {field: value}, user))
        by_value[value].append(instance.pk)
    for value, ids in by_value.items():
        for start in range(0, len(ids), 2000):
            rows = type(values[0][0])._default_manager.filter(pk__in=ids[start : start + 2000])
            rows.update(**{field: value}, version=models.F("version") + 1)
    Change.objects.bulk_create(entries, batch_size=2000)


@transaction.atomic
def remove(instance: Tracked, user: Actor, batch: int | None = None) -> None:
    """Delete something that has no history; the database refuses if anything refers to it."""
    entry(instance, snapshot(instance), None, user, batch).save()
    instance.delete()
