"""Component lives, the ageing of whole assets, and what follows from them."""

from .ageing import Trend
from .lifetimes import Lifetimes
from .mission_chances import MissionChances
from .replacement import Advice, JobTime, advice_for
from .type_ageing import TypeAgeing
from .wear import DEFAULT_MISSIONS, LeftOut, Wear

__all__ = [
    "DEFAULT_MISSIONS",
    "Advice",
    "JobTime",
    "LeftOut",
    "Lifetimes",
    "MissionChances",
    "Trend",
    "TypeAgeing",
    "Wear",
    "advice_for",
]
