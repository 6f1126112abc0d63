"""Everything that waits for one person, and that they have the right to do."""

from apps.units.models import User

from . import doubts, servicing
from .reach import Reach
from .tasks import Pile


def waiting_for(user: User, reach: Reach) -> list[Pile]:
    """What keeps somebody else waiting comes first."""
    piles = [servicing.overdue(reach), doubts.to_decide(user, reach)]
    return [pile for pile in piles if pile.count]
