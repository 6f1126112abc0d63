"""Which units have the ready assets that they must have: now, and for what share of the time."""

from .results import Doubt, Loan, Need, ReadyAsset, Share, Station, Turnout
from .standing import turnout_now, turnout_of

__all__ = ["Doubt", "Loan", "Need", "ReadyAsset", "Share", "Station", "Turnout", "turnout_now", "turnout_of"]
