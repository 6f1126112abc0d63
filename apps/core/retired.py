"""Memory controls that a release had. They now do nothing, and a program that calls them still runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def collector_paused() -> Iterator[None]:
    yield


def one_at_a_time(get_response: T) -> T:
    return get_response


def begin() -> None:
    pass


give_back = share_one_heap = begin
