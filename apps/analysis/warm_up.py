"""Works out ahead of time what the first visitor to a top unit's main pages would otherwise wait for.

An app says what its pages need in its own `warming` module.
"""

import logging
import subprocess
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from django.db import DatabaseError
from django.http import QueryDict
from django.utils import translation
from django.utils.module_loading import autodiscover_modules

from apps.core import clock, processes
from apps.stamps.kept import Kept, read_once
from apps.stamps.pace import Pace
from apps.units.models import Unit

from .engine import Analysis, Scope
from .engine.facts import is_above_regions
from .forms.question import Question

logger = logging.getLogger(__name__)
Warmer = Callable[[Analysis], object]
ALWAYS: list[Warmer] = []
ABOVE_REGIONS: list[Warmer] = []
# Some results hold sentences, and most visitors read this language.
LANGUAGE = "uk"
# With nothing written it looks only this often, for results that hold for a time or whose files were deleted.
IDLE_SECONDS = 10 * 60


def warmed(warmer: Warmer) -> Warmer:
    """Registers a function that asks for kept results, given the default analysis of a unit above the regions."""
    ABOVE_REGIONS.append(warmer)
    return warmer


def always_warmed(warmer: Warmer) -> Warmer:
    """Registers a warmer as `warmed` does, but to run first, and also where the top unit is one region."""
    ALWAYS.append(warmer)
    return warmer


class _Resting(Pace):
    """Rests as long as it has worked. A thread of lower priority would hold up requests while it held Python's lock."""

    renews_early = True

    def __init__(self) -> None:
        self._depth = 0

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        began = time.thread_time()
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
        # Inside another result it holds a lock that a request may be waiting for.
        if not self._depth:
            time.sleep(time.thread_time() - began)


class Warming:
    def __init__(self) -> None:
        self._warm_at: object = None

    def keep_up(self) -> None:
        unit_ids = list(Unit.objects.values_list("pk", flat=True))
        state = Kept(unit_ids).state(unit_ids), clock.today(), clock.seconds(clock.now()) // IDLE_SECONDS
        if state != self._warm_at:
            (_warm_in_own_process if is_above_regions(len(unit_ids)) else warm_gently)()
            self._warm_at = state


def _warm_in_own_process() -> None:
    """A country's regions take a minute and some 200 MB, which a web worker would never give back."""
    with processes.running(f"{__package__}.warming_process", stdin=subprocess.DEVNULL) as process:
        if status := process.wait():
            logger.warning("Warming ended with status %s", status)


def warm_gently() -> None:
    with _Resting().followed():
        warm()


def warm() -> None:
    autodiscover_modules("warming")
    for top in Unit.objects.filter(parent=None):
        scope = Scope(top)
        if len(scope.units) > 1:
            for warmer in ALWAYS + ABOVE_REGIONS if scope.is_above_regions else ALWAYS:
                _attempt(warmer, top)


def _attempt(warmer: Warmer, top: Unit) -> None:
    """Each has an analysis of its own, so that what one has loaded is freed before the next."""
    try:
        with read_once(), translation.override(LANGUAGE):
            if (question := Question(Scope(top), QueryDict())).is_valid():
                warmer(question.analysis())
    except DatabaseError:
        raise
    except Exception:
        logger.exception("%s.%s failed", warmer.__module__, warmer.__qualname__)
