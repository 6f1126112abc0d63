"""Very many creations or edits, turned into plain values before the write lock is taken.

They store and log what apps.units.changes would. The caller has checked each object's `problems`.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, connections

from apps.core import clock, sql

from . import changes
from .models import Actor, Change, Tracked

Values = dict[str, Any]


class Outdated(Exception):
    """Somebody changed one of the objects after it was read."""


class Log:
    def __init__(self, model: type[Tracked], action: str) -> None:
        self._subject = model._meta.label_lower, str(action)
        self._entries: list[tuple[int, int | None, str, str]] = []

    def add(self, pk: int, unit_id: int | None, before: Values, after: Values) -> None:
        written = (json.dumps(values, cls=DjangoJSONEncoder) for values in (before, after))
        self._entries.append((pk, unit_id, next(written), next(written)))

    def publish(self, user: Actor, batch: int, first_id: int = 0) -> None:
        shared = connection.ops.adapt_datetimefield_value(clock.now()), user and user.pk, batch, *self._subject
        columns = ("object_id", "unit_id", "before", "after", "at", "user_id", "batch", "model", "action")
        sql.insert(Change, columns, [(first_id + pk, *rest, *shared) for pk, *rest in self._entries])


class Creations:
    """The prepared inserts of objects that refer only to stored ones. The objects do not learn their ids."""

    def __init__(self, model: type[Tracked], instances: Sequence[Tracked]) -> None:
        self._model, self._log = model, Log(model, Change.Action.CREATED)
        self._fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        self._rows = []
        database, logged = connections["default"], [field.attname for field in changes.logged_fields(model)]
        for position, instance in enumerate(instances):
            instance.derive()
            values = vars(instance)
            self._rows.append([field.get_db_prep_save(values[field.attname], database) for field in self._fields])
            told = {name: values[name] for name in logged if values[name] not in (None, "")}
            self._log.add(position, instance.owning_unit_id(), {}, told)

    def publish(self, user: Actor, batch: int) -> None:
        if self._rows:
            first = sql.reserve_ids(self._model, len(self._rows))
            columns = ["id", *(field.attname for field in self._fields)]
            sql.insert(self._model, columns, [(pk, *row) for pk, row in enumerate(self._rows, first)])
            self._log.publish(user, batch, first)


class Edit(NamedTuple):
    """`before` and `after` are by column, and have the same keys."""

    pk: int
    version: int
    unit_id: int | None
    before: Values
    after: Values


class Edits:
    def __init__(self, model: type[Tracked], edits: Sequence[Edit]) -> None:
        self._model, self.log = model, Log(model, Change.Action.CHANGED)
        self._by_columns: dict[tuple[str, ...], list[tuple[Any, ...]]] = defaultdict(list)
        database, fields = connections["default"], {field.attname: field for field in model._meta.concrete_fields}
        logged = {field.attname for field in changes.logged_fields(model)}
        for pk, version, unit_id, before, after in edits:
            names = tuple(name for name in after if after[name] != before[name])
            values = (fields[name].get_db_prep_save(after[name], database) for name in names)
            self._by_columns[names].append((*values, pk, version))
            if told := [name for name in names if name in logged]:
                self.log.add(pk, unit_id, {name: before[name] for name in told}, {name: after[name] for name in told})

    def publish(self, user: Actor, batch: int) -> None:
        for names, rows in self._by_columns.items():
            assignments = "".join(f"{connection.ops.quote_name(name)} = %s, " for name in names)
            statement = (
                f"UPDATE {self._model._meta.db_table} SET {assignments}version = version + 1 "
                "WHERE id = %s AND version = %s"
            )
            if sql.execute_many(statement, rows) != len(rows):
                raise Outdated
        self.log.publish(user, batch)
