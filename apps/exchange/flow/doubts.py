"""What the check of the log finds in the units of a stored file."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING, NamedTuple

from django.utils.translation import gettext as _

from apps.units.models import Actor, Unit

from ..models import Import
from .next_steps import units_reached

if TYPE_CHECKING:
    from apps.analysis.findings import Finding

# After a longer file the check is only pointed to, so that the import stays as quick as it is.
MOST_ROWS = 20_000
MOST_SHOWN = 5


class Doubts(NamedTuple):
    unit: Unit
    # None if the check was not run.
    findings: "list[Finding] | None"
    summary: str
    weightiest: list[str]

    @property
    def is_clean(self) -> bool:
        return self.findings == []


def after(batch: Import, user: Actor) -> Iterator[Doubts]:
    """Yields the doubts of each tree of units. Stored values count too: a new row may show an old one to be wrong."""
    if batch.kind == "units":
        return
    is_large = batch.added + batch.updated + batch.unchanged > MOST_ROWS
    for unit, touched in units_reached(batch, user):
        if is_large or not (doubts := _checked(unit, touched)):
            doubts = Doubts(unit, None, _("The file is large, so its values have not been checked for slips yet."), [])
        yield doubts


def _checked(unit: Unit, touched: Container[int]) -> Doubts | None:
    # Loading the analysis takes half a second and 55 MB, which a large import is spared.
    from apps.analysis.engine import Scope
    from apps.review import check, sentences

    if (scope := Scope(unit)).is_above_regions:
        return None
    found = [each for each in check.findings(scope) if each.unit_id in touched]
    return Doubts(unit, found, sentences.summary(found), [sentences.line(each) for each in found[:MOST_SHOWN]])
