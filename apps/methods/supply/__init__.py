"""Kits and the warehouses behind them as one system: how long assets wait for parts, and what stock shortens that."""

from .frontier import Frontier, Searched
from .network import Network, Outcome
from .purchases import Purchases

__all__ = ["Frontier", "Network", "Outcome", "Purchases", "Searched"]
