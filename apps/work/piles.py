"""Everything that waits for one person, and that they have the right to do."""

from apps.units.models import User

from . import doubts, servicing, supply
from .reach import Reach
from .tasks import Pile


def waiting_for(user: User, reach: Reach) -> list[Pile]:
    """What keeps somebody else waiting comes first. Each pile checks rights itself; the roles only spare queries."""
    piles = [
        supply.requests_to_fill(user) if user.is_officer else None,
        supply.requisitions_to_approve(user),
        supply.parts_to_receive(user) if user.is_technician else None,
        supply.requisitions_to_receive(user) if user.is_officer else None,
        servicing.overdue(reach),
        doubts.to_decide(user, reach),
    ]
    return [pile for pile in piles if pile and pile.count]
