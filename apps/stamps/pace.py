"""Whoever waits for kept results can follow the work on them, slow it down, or give it up."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")


class Pace:
    """The default pace, which simply waits for the work."""

    # Whether results that hold for a time are renewed half way through it.
    renews_early = False

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        """Around the work on a stale result about these units."""
        yield

    def stepping(self, done: int, total: int) -> None:
        """Is called before each step of one long piece of work."""

    @contextmanager
    def followed(self) -> Iterator[None]:
        token = _pace.set(self)
        try:
            yield
        finally:
            _pace.reset(token)


_pace: ContextVar[Pace] = ContextVar("pace")


def current() -> Pace:
    return _pace.get(Pace())


def steps(items: Collection[T]) -> Iterator[T]:
    """Yields the items of the main loop of long work whose result is kept, so that a page can show its progress."""
    for done, item in enumerate(items):
        current().stepping(done, len(items))
        yield item
