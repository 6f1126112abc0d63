"""What the lists of work are made of."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.core import formats


class Link(NamedTuple):
    label: str
    url: str


class Task(NamedTuple):
    """The first of its steps is the one to take next."""

    subject: Link
    detail: str = ""
    steps: Sequence[Link] = ()
    status: str = ""
    tone: str = "plain"


@dataclass
class Pile:
    """Work of one kind, the most pressing first. Counting it puts nothing into words."""

    key: str
    title: str
    rows: QuerySet[Any] | Sequence[Any]
    describe: Callable[[list[Any]], Iterable[Task]]

    @cached_property
    def count(self) -> int:
        return len(self.rows) if isinstance(self.rows, Sequence) else self.rows.count()

    def tasks(self, rows: Iterable[Any]) -> list[Task]:
        return list(self.describe(list(rows)))


def line(*facts: object) -> str:
    return " · ".join(str(each) for each in facts if each)


def since(moment: datetime) -> str:
    return _("since %(day)s") % {"day": formats.day(moment)}
