"""What the check of the log finds in the units of a stored file."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.analysis.engine import Scope
from apps.analysis.findings import Finding
from apps.review import check, sentences
from apps.units.models import Actor, Unit

from ..models import Import
from .next_steps import units_reached

# After a longer file the check is only pointed to, so that the import stays as quick as it is.
MOST_ROWS = 20_000
MOST_SHOWN = 5


class Doubts(NamedTuple):
    unit: Unit
    # None if the check was not run.
    findings: list[Finding] | None

    @property
    def is_clean(self) -> bool:
        return self.findings == []

    @property
    def summary(self) -> str:
        if self.findings is None:
            return _("The file is large, so its values have not been checked for slips yet.")
        return sentences.summary(self.findings)

    @property
    def weightiest(self) -> list[str]:
        return [sentences.line(each) for each in (self.findings or [])[:MOST_SHOWN]]


def after(batch: Import, user: Actor) -> Iterator[Doubts]:
    """One for each tree of units. Stored values count too: a new row may show that an old one was wrong."""
    if batch.kind == "units":
        return
    for unit, touched in units_reached(batch, user):
        scope = Scope(unit)
        if batch.added + batch.updated + batch.unchanged > MOST_ROWS or scope.is_above_regions:
            yield Doubts(unit, None)
        else:
            yield Doubts(unit, [each for each in check.findings(scope) if each.unit_id in touched])
