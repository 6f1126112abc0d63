"""An open failure's components in the order to check them, as one person may know it."""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.failures.models import Record
from apps.methods.inspection import Inspection, best_order
from apps.units.history import people_known_to
from apps.units.models import Unit, User

from .evidence import Evidence, Suspect, gather
from .models import Tick


class Step(NamedTuple):
    suspect: Suspect
    involved: float
    only: float
    priority: float


class Cleared(NamedTuple):
    tick: Tick
    who: str


@dataclass(frozen=True)
class Checklist:
    """`inspection` is None where nothing is left to check."""

    evidence: Evidence
    steps: list[Step]
    cleared: list[Cleared]
    inspection: Inspection | None

    @property
    def has_history(self) -> bool:
        """Tells whether the log says anything. If not, the chances only repeat the smoothing, and are not shown."""
        return any(step.suspect.failures or step.suspect.age for step in self.steps)


def checklist_for(record: Record, user: User) -> Checklist:
    evidence = gather(record, _widest_unit(record, user))
    ticks = list(record.ticks.filter(component__type=record.asset.type_id).select_related("component"))
    names = {each.pk: str(each) for each in people_known_to(user).filter(pk__in=[tick.user_id for tick in ticks])}
    cleared = [Cleared(tick, names.get(tick.user_id, _("Somebody in another unit"))) for tick in ticks]
    # Components fail independently, so knowing that one is sound just takes it out of the node.
    ticked = {tick.component_id for tick in ticks}
    left = [each for each in evidence.suspects if each.component.pk not in ticked]
    if not left:
        return Checklist(evidence, [], cleared, None)
    best = best_order([each.probability for each in left], [each.swap.hours for each in left])
    steps = [Step(left[i], best.involved[i], best.only[i], best.priority[i]) for i in best.order]
    return Checklist(evidence, steps, cleared, best)


def _widest_unit(record: Record, user: User) -> Unit:
    """The top of what the person sees above the failure, or above the asset if it was sent to them for repair."""
    visible = Unit.objects.visible_to(user)
    chain = list(visible.above(record.unit_id)) or list(visible.above(record.asset.unit_id))
    ids = {unit.pk for unit in chain}
    return next(unit for unit in chain if unit.parent_id not in ids)
