"""Which of two types, or of two units, fails less often."""

from .pairs import Pair, Ranking, in_two_units
from .sides import CONFIDENCE, Holdings, Side

__all__ = ["CONFIDENCE", "Holdings", "Pair", "Ranking", "Side", "in_two_units"]
