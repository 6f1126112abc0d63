"""Keeping what follows from the day's forecasts and the lines' settings, however the stock moves."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

from apps.analysis.engine import Analysis, Scope
from apps.analysis.engine.facts import Keeper, Subtree
from apps.core import clock

T = TypeVar("T")


def kept(
    name: str,
    asked: Analysis,
    scope: Scope,
    work: Callable[[Analysis], T],
    holds: Callable[[T], bool] = lambda result: True,
) -> T:
    """`work` gets the same question about all of `scope`."""
    history = asked.history
    past = replace(history, last=min(history.last, clock.today() - timedelta(days=1)))
    return Keeper(scope, past, past_only=True, meters=False).kept(
        (name, history.last, asked.emergency, clock.today()),
        Subtree(scope.unit, list(scope.position)),
        lambda own: work(Analysis(own, history, asked.emergency)),
        holds,
    )
