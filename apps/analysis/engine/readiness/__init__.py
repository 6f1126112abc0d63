"""Observed and modelled Kг, and the state of each asset."""

from .asset_states import DOWN, NOT_READY, READY, AssetState, AssetStates, Condition, asset_states_of
from .borrowing import LEFT_OUT, Basis, Borrower, Source
from .experience import Evidence, Experience
from .groups import DEFAULT_MISSION_HOURS, Group, HoldingFigures, Readiness, Summary
from .model import Model
from .spread import outages_of
from .tallies import Tallies, Totals
from .tally import Tally, tally_rows
from .usage import Usage, Usages

__all__ = [
    "DEFAULT_MISSION_HOURS",
    "DOWN",
    "LEFT_OUT",
    "NOT_READY",
    "READY",
    "AssetState",
    "AssetStates",
    "Basis",
    "Borrower",
    "Condition",
    "Evidence",
    "Experience",
    "Group",
    "HoldingFigures",
    "Model",
    "Readiness",
    "Source",
    "Summary",
    "Tallies",
    "Tally",
    "Totals",
    "Usage",
    "Usages",
    "asset_states_of",
    "outages_of",
    "tally_rows",
]
