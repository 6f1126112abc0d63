"""One forecast of each kit's demand, from its own history and its neighbours'.

Nothing here uses a matrix product: its last digit would depend on which other kits are in the table.
"""

from .forecast import YEAR_HOURS, Forecast
from .history import History, Pools
from .learning import Evidence, learn

__all__ = ["YEAR_HOURS", "Evidence", "Forecast", "History", "Pools", "learn"]
