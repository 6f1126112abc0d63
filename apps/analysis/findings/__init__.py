"""Doubtful values in words, each with what can be done about it."""

from .finding import Correction, Figure, Finding, FindingKind

__all__ = ["Correction", "Figure", "Finding", "FindingKind"]
