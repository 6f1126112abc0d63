"""Searching the log. An index narrows the records down, and the rule of core.searching decides."""

from .finding import search
from .upkeep import catch_up, keep_up

__all__ = ["catch_up", "keep_up", "search"]
