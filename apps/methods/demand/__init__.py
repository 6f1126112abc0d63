"""One forecast of each kit's demand, from its own history and its neighbours'."""

from .forecast import Forecast
from .history import History, Pools
from .learning import Evidence, learn

__all__ = ["Evidence", "Forecast", "History", "Pools", "learn"]
