"""A plan is everything that a file would change, worked out in memory and then written in one short step."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar, cast

from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment import catalogue_rights, part_lists
from apps.equipment.models import (
    Asset,
    Component,
    EquipmentType,
    Part,
    PartName,
    Placement,
    Reading,
    Requirement,
    TypePart,
)
from apps.failures.models import Record
from apps.spares.models import Kit, KitLine
from apps.units import changes
from apps.units.models import Actor, Tracked, Unit
from apps.units.prepared_changes import Creations, Edit, Edits

from ..outcome import Outcome, Question, Replacement
from ..table import Table
from ..undo.footprint import Matched

T = TypeVar("T", bound=Tracked)
# Each after everything that it refers to.
_ORDER = (Unit, EquipmentType, Part, PartName, Component, Asset, Placement, Reading, Kit, KitLine, Record, Requirement)
# A file may change these by the hundred thousand, and never to refer to something that it creates.
_NUMEROUS = (Reading, KitLine)
_COLUMN_OF = {"number": "asset", "taken": "date"}


class Refusal(Exception):
    """A row cannot be taken because of this field."""

    def __init__(self, field: str, cause: str) -> None:
        self.field, self.cause = field, cause


def assign(instance: Tracked, values: dict[str, Any]) -> bool:
    """Set the values, and say whether any was different."""
    different = False
    for name, value in values.items():
        if isinstance(value, Model):
            same = value.pk is not None and value.pk == getattr(instance, f"{name}_id")
        else:
            same = value == getattr(instance, name)
        different |= not same
        setattr(instance, name, value)
    return different


def _written(value: object) -> str:
    if isinstance(value, datetime):
        return formats.moment(value)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Decimal | float):
        return formats.amount(value)
    return "" if value is None else str(value)


class ImportPlan:
    def __init__(self, table: Table, user: Actor) -> None:
        self.table, self.user, self.options = table, user, table.options
        self.outcome = Outcome(table.kind.name)
        self.matched = Matched()
        self._new: dict[type[Tracked], list[Tracked]] = defaultdict(list)
        self._changed: dict[type[Tracked], dict[int, Tracked]] = defaultdict(dict)
        self._seen: dict[object, tuple[int, object]] = {}
        self._row = 0  # the one in hand
        self._repeats: list[int] = []
        self._before: dict[tuple[type[Tracked], int], dict[str, Any]] = {}

    def build(self) -> None:
        raise NotImplementedError

    def each_row(self, take: Callable[[int], None]) -> None:
        for index in self.table.good_rows():
            self._row = index
            try:
                take(index)
            except Refusal as refusal:
                self.table.refuse(index, refusal.field, refusal.cause)
        self.note_repeats()

    def note_repeats(self) -> None:
        if self._repeats:
            rows = self.table.rows_listed(self._repeats)
            self.outcome.notes.append(_("Rows that repeat an earlier row were taken once: %(rows)s.") % {"rows": rows})
            self._repeats = []

    def is_repeat(self, index: int, field: str, key: object, values: object) -> bool:
        """Whether an earlier row has this key. The row is refused if their values differ."""
        earlier, said = self._seen.setdefault(key, (index, values))
        if earlier == index:
            return False
        if said != values:
            raise self.contradiction(earlier, field)
        self._repeats.append(index)
        return True

    def contradiction(self, earlier: int, field: str) -> Refusal:
        row = self.table.numbers[earlier]
        return Refusal(field, _("Row %(row)s gives other values for the same thing.") % {"row": row})

    def given(self, index: int, columns: dict[str, list[Any]], **defaults: Any) -> dict[str, Any]:
        """The row's values in the columns that the file has. A column that it lacks changes nothing."""
        return {
            field: defaults.get(field) if column[index] is None else column[index]
            for field, column in columns.items()
            if field in self.table
        }

    def add(self, instance: T, field: str = "", label: str = "") -> T:
        """Plans to create the instance. With a `label`, it is listed among the things created on the way."""
        self._check(instance, field)
        self._new[type(instance)].append(instance)
        if label:
            self.outcome.created[label].append(str(instance))
        return instance

    def change(self, instance: Tracked, values: dict[str, Any], field: str = "") -> bool:
        if instance.pk:
            self.matched.add(type(instance), instance.pk, instance.owning_unit_id())
        before = changes.snapshot(instance) if isinstance(instance, _NUMEROUS) else {}
        replaced = list(self._replaced(instance, values)) if instance.pk else []
        if not assign(instance, values):
            return False
        self._check(instance, field)
        self.outcome.replacements += replaced
        if instance.pk:
            self._changed[type(instance)][instance.pk] = instance
            self._before.setdefault((type(instance), instance.pk), before)
        return True

    def _replaced(self, instance: Tracked, values: dict[str, Any]) -> Iterator[Replacement]:
        """Filling a gap replaces nothing, and neither does working out an assumed date again."""
        for name, value in values.items():
            old = getattr(instance, name)
            if old in (None, "") or old == value or isinstance(old, bool):
                continue
            if getattr(instance, name.replace("in_service_", "") + "_assumed", False):
                continue
            field: Any = instance._meta.get_field(name)
            before, after = (
                _written(dict(field.choices or ()).get(each, each) if field.choices else each) for each in (old, value)
            )
            yield Replacement(
                self.table.numbers[self._row], str(instance), str(capfirst(field.verbose_name)), before, after
            )

    def ask(self, question: Question) -> str:
        """The person's answer if it is one of the choices, or else what the question takes without one."""
        question = question.answered(self.options.answers)
        self.outcome.questions.append(question)
        return question.taken

    def count(self, added: bool, updated: bool) -> None:
        if added:
            self.outcome.added += 1
        elif updated:
            self.outcome.updated += 1
        else:
            self.outcome.unchanged += 1

    def _check(self, instance: Tracked, field: str) -> None:
        for name, cause in changes.problems(instance):
            raise Refusal(field or _COLUMN_OF.get(name, name), cause)

    @contextmanager
    def staged(self) -> Iterator[None]:
        """Slow preparation that needs the database but not its write lock."""
        self._prepared: list[Creations | Edits] = [Creations(Reading, self._new[Reading])]
        for model in _NUMEROUS:
            edits = [
                Edit(pk, each.version, each.owning_unit_id(), self._before[model, pk], changes.snapshot(each))
                for pk, each in self._changed[model].items()
            ]
            self._prepared.append(Edits(model, edits))
        yield

    def publish(self, batch: int) -> None:
        for model in _ORDER:
            if model is Unit:  # one by one, as a unit may stand under the one before it
                for unit in self._new[model]:
                    changes.save(unit, self.user, batch)
            elif model is not Reading:
                changes.create_many(self._new[model], self.user, batch)
            for instance in () if model in _NUMEROUS else self._changed[model].values():
                changes.save(instance, self.user, batch)
        for prepared in self._prepared:
            prepared.publish(self.user, batch)
        self._publish_rows(batch)
        catalogue_rights.claim(cast(list[Component], self._new[Component]), self.user)
        part_lists.add_imported(self._to_list(cast(list[TypePart], self._new[TypePart])), self.user, batch)

    def _publish_rows(self, batch: int) -> None:
        """A subclass writes here whatever its kind of file stores in its own way."""

    def _to_list(self, planned: list[TypePart]) -> list[TypePart]:
        """Chooses which of the parts that rows named for a type go on its list, now that the rows are stored."""
        return planned
