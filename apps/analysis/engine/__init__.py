"""Stored records → arrays → apps.methods → results. Nothing here knows about pages."""

from .analysis import Analysis
from .period import Period
from .scope import Scope

__all__ = ["Analysis", "Period", "Scope"]
