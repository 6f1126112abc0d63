"""Everything that waits for one person, and that they have the right to do."""

from apps.units.models import User

from . import doubts, servicing, supply
from .reach import Reach
from .tasks import Pile


def waiting_for(user: User, reach: Reach) -> list[Pile]:
    """What keeps somebody else waiting comes first."""
    piles = [
        supply.requests_to_fill(user),
        supply.requisitions_to_approve(user),
        supply.parts_to_receive(user),
        supply.requisitions_to_receive(user),
        servicing.overdue(reach),
        doubts.to_decide(user, reach),
    ]
    return [pile for pile in piles if pile.count]
