"""What is stored about a subtree, as columns: its units, observed time, records and meters."""

from .events import Events
from .fleet import Fleet, outside_gaps
from .kept_results import OLDEST_SECONDS, Keeper
from .log import (
    ACCIDENT,
    COMBAT,
    DEFECT,
    FAILURE,
    KIND_CODE,
    MAINTENANCE,
    STALE_DAYS,
    WEAR,
    Table,
    joined,
    seconds_or_long_ago,
)
from .meters import Meter, kept_meters, load_meters
from .period import DEFAULT_YEARS, Period
from .regions import MAX_UNITS, MIN_HIDDEN_UNITS, Subtree, is_above_regions
from .scope import Scope
from .slip import Slip, SlipKind, Slips

__all__ = [
    "ACCIDENT",
    "COMBAT",
    "DEFAULT_YEARS",
    "DEFECT",
    "FAILURE",
    "KIND_CODE",
    "MAINTENANCE",
    "MAX_UNITS",
    "MIN_HIDDEN_UNITS",
    "OLDEST_SECONDS",
    "STALE_DAYS",
    "WEAR",
    "Events",
    "Fleet",
    "Keeper",
    "Meter",
    "Period",
    "Scope",
    "Slip",
    "SlipKind",
    "Slips",
    "Subtree",
    "Table",
    "is_above_regions",
    "joined",
    "kept_meters",
    "load_meters",
    "outside_gaps",
    "seconds_or_long_ago",
]
