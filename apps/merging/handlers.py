"""Ways to lead the rows that refer to one entry to another. `references` says which applies where."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import Exists, ForeignKey, OuterRef, QuerySet, UniqueConstraint
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from .work import Work, rows_of

# Called with the foreign key, the entry that goes and the one that stays.
Handler = Callable[[Work, ForeignKey, Any, Any], None]
# Called with a row of the entry that goes, and the row of the other that it would repeat.
Twins = Callable[[Work, Any, Any], None]


def referring(link: ForeignKey, entry: Any) -> QuerySet[Any]:
    return rows_of(link.model).filter(**{link.name: entry.pk})


def keep_one(work: Work, row: Any, twin: Any) -> None:
    work.remove(row)


def _unless_different(link: ForeignKey) -> Twins:
    def settle(work: Work, row: Any, twin: Any) -> None:
        compared = [each.attname for each in row._meta.concrete_fields if each.name not in ("id", "version", link.name)]
        if all(getattr(row, name) == getattr(twin, name) for name in compared):
            work.remove(row)
        else:
            said = _("Both have an entry “%(kind)s” for the same thing, with different values. Correct one first.")
            work.conflicts.append(said % {"kind": capfirst(row._meta.verbose_name)})

    return settle


def move(label: object = "", twins: Twins | None = None) -> Handler:
    """A plain reference. The preview counts the rows under `label`, if there is one.

    Where a unique constraint allows only one of two rows, `twins` settles it. Without it, the two must be equal.
    """

    def handle(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
        doubled = dict(twin_rows(link, source, target))
        for row, twin in doubled.items():
            (twins or _unless_different(link))(work, row, twin)
        rest = referring(link, source).exclude(pk__in=[row.pk for row in doubled])
        moved = work.update(rest, **{link.attname: target.pk})
        work.count(label, moved + len(doubled) if label else 0)

    return handle


def stay(work: Work, link: ForeignKey, source: Any, target: Any) -> None:
    """The rows keep their reference, or another handler sees to them."""


def twin_rows(link: ForeignKey, source: Any, target: Any) -> Iterator[tuple[Any, Any]]:
    meta = link.model._meta
    rules: list[Any] = [(fields, None) for fields in meta.unique_together]
    rules += [(each.fields, each.condition) for each in meta.constraints if isinstance(each, UniqueConstraint)]
    for fields, condition in rules:
        if link.name not in fields:
            continue
        others = [meta.get_field(name).attname for name in fields if name != link.name]  # type: ignore[union-attr]
        own, theirs = (referring(link, each).filter(*[condition] if condition else []) for each in (source, target))
        for row in own.filter(Exists(theirs.filter(**{name: OuterRef(name) for name in others}))):
            yield row, theirs.get(**{name: getattr(row, name) for name in others})
