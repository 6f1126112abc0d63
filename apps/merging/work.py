"""What a merge will do, gathered before anything is written. The preview and the merge itself read the same one."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from django.db.models import F, Model, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.units import changes, history
from apps.units.models import Actor, Change, Tracked


def rows_of(model: type[Model]) -> QuerySet[Any]:
    return model._base_manager.order_by("pk")


def chunks(ids: Iterable[int]) -> Iterator[Sequence[int]]:
    ordered = sorted(ids)
    return (ordered[start : start + 2000] for start in range(0, len(ordered), 2000))


class Work:
    def __init__(self, source: Any, target: Any, user: Actor) -> None:
        self.source, self.target, self.user = source, target, user
        self.moves = Counter[str]()
        # What is settled by a rule, and what stops the merge.
        self.notes: list[str] = []
        self.conflicts: list[str] = []
        self.units: set[int | None] = set()
        self.touched: dict[type[Model], set[int]] = defaultdict(set)
        # By the id of each kit line that is merged into another.
        self.kept_lines: dict[int, int] = {}
        self._steps: list[Callable[[], object]] = []

    @property
    def digest(self) -> str:
        """Tells whether the person saw this very merge."""
        said = (
            self.source.pk,
            self.source.version,
            self.target.pk,
            self.target.version,
            [*self.moves.items()],
            self.notes,
        )
        return hashlib.sha256(repr(said).encode()).hexdigest()[:32]

    def count(self, label: object, number: int = 1) -> None:
        if number:
            self.moves[str(label)] += number

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def then(self, step: Callable[[], object]) -> None:
        self._steps.append(step)

    def carry_out(self) -> None:
        for step in self._steps:
            step()

    def update(self, rows: QuerySet[Any], **values: Any) -> int:
        """Set the same values in each row, with an entry in the change log where the model has one."""
        model, entries = rows.model, []
        found = list(
            rows.values("pk", *values, of_unit=F(path)) if (path := _unit_path(model)) else rows.values("pk", *values)
        )
        self.units.update(row.get("of_unit") for row in found)
        self.touched[model].update(row["pk"] for row in found)
        written = dict(values)
        if issubclass(model, Tracked):
            written["version"] = F("version") + 1
            logged = [field.attname for field in changes.logged_fields(model)]
            for row in found:
                if after := {name: values[name] for name in logged if name in values and values[name] != row[name]}:
                    entries.append((row["pk"], row.get("of_unit"), {name: row[name] for name in after}, after))
        self.then(
            lambda: [rows_of(model).filter(pk__in=ids).update(**written) for ids in chunks(r["pk"] for r in found)]
        )
        self.log(model, entries)
        return len(found)

    def change(self, row: Model, **values: Any) -> None:
        self.update(rows_of(type(row)).filter(pk=row.pk), **values)

    def log(self, model: type[Model], entries: Sequence[tuple[int, int | None, Any, Any]]) -> None:
        """Each entry is a row's id, its unit, and the values before and after."""
        shared = {"user": self.user, "model": model._meta.label_lower, "action": Change.Action.CHANGED}
        made = (Change(object_id=pk, unit_id=unit, before=old, after=new, **shared) for pk, unit, old, new in entries)
        self.touched[model].update(entry[0] for entry in entries)
        self.then(lambda: Change.objects.bulk_create(made, batch_size=2000))

    def remove(self, row: Model) -> None:
        self.touched[type(row)].add(row.pk)
        # On a copy, as deleting takes an object's id away.
        stored = rows_of(type(row)).filter(pk=row.pk)
        self.then(lambda: changes.remove(stored.get(), self.user) if isinstance(row, Tracked) else stored.delete())

    def gaps(self, source: Model, target: Model, names: Iterable[str], where: object) -> dict[str, Any]:
        """The source's values that the target lacks. Where both have one, the target's stays and a note says so."""
        filled = {}
        for name in names:
            ours, theirs = getattr(target, name), getattr(source, name)
            if theirs in (None, "") or theirs == ours:
                continue
            field: Any = target._meta.get_field(name)
            kept, other = (history.exactly(dict(field.flatchoices).get(each, each)) for each in (ours, theirs))
            said = {"where": where, "field": capfirst(field.verbose_name), "kept": kept, "other": other}
            if ours in (None, ""):
                filled[name] = theirs
                self.note(_("%(where)s: “%(field)s” becomes %(other)s.") % said)
            else:
                self.note(_("%(where)s: “%(field)s” stays %(kept)s, not %(other)s.") % said)
        return filled

    def save(self, row: Tracked, values: dict[str, Any]) -> None:
        """Unlike `change`, works the derived fields out again."""

        def write() -> None:
            stored = changes.locked(row)
            for name, value in values.items():
                setattr(stored, name, value)
            changes.save(stored, self.user)

        if values:
            self.touched[type(row)].add(row.pk)
            self.then(write)


def _unit_path(model: Any) -> str | None:
    """Returns the lookup from a row to its unit, or None if it belongs to none, as in the shared catalogue."""
    path = getattr(model, "unit_path", "unit")
    return path if any(field.name == path.split("__")[0] for field in model._meta.concrete_fields) else None
