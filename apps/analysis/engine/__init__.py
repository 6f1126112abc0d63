"""Stored records → arrays → apps.methods → results. Nothing here knows about pages."""

from .analysis import Analysis
from .facts import Period, Scope

__all__ = ["Analysis", "Period", "Scope"]
