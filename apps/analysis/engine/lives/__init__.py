"""Component lives, the ageing of whole assets, and what follows from them."""

from .ageing import Trend
from .inspections import DAYS_AHEAD, LEAST_CHANCE, Inspections, JudgedComponent, WornComponent, judged
from .law import Law
from .lifetimes import Lifetimes
from .mission_chances import MissionChances
from .region_laws import region_laws
from .replacement import Advice, JobTime, advice_for
from .type_ageing import TypeAgeing
from .wear import DEFAULT_MISSIONS, LeftOut, Wear

__all__ = [
    "DAYS_AHEAD",
    "DEFAULT_MISSIONS",
    "LEAST_CHANCE",
    "Advice",
    "Inspections",
    "JobTime",
    "JudgedComponent",
    "Law",
    "LeftOut",
    "Lifetimes",
    "MissionChances",
    "Trend",
    "TypeAgeing",
    "Wear",
    "WornComponent",
    "advice_for",
    "judged",
    "region_laws",
]
