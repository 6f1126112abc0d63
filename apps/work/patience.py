"""Every page asks for the count, so it must not hold a thread while a whole country is worked out again."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from apps.stamps.pace import Pace

SECONDS = 3


class GaveUp(BaseException):
    """What was worked out so far is kept."""


class Impatient(Pace):
    """A pace that stops working out stale results after a few seconds."""

    def __init__(self) -> None:
        self._until = time.monotonic() + SECONDS

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        if time.monotonic() > self._until:
            raise GaveUp
        yield
