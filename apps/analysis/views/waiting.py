"""A page that would take seconds shows its progress, while a job works out and keeps what it lacks."""

import copy
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import translation

from apps.stamps.jobs import Job, Progress, State, Status
from apps.stamps.pace import Pace
from apps.units.access import Request
from apps.units.models import Unit

from ..engine import Scope

R = TypeVar("R")
# A request gives up once it has taken this long and still finds more than a few regions stale.
PATIENCE_SECONDS = 1.0
FEW_REGIONS = 2
REFRESH_SECONDS = 2


class _TooLong(BaseException):
    """Not an Exception, which a template's `if` would swallow."""


class _ByRegion(Pace):
    def __init__(self, scope: Scope) -> None:
        self._scope, self._in_region = scope, False

    @cached_property
    def _numbers(self) -> dict[frozenset[int], int]:
        subtrees = self._scope.subtrees if self._scope.is_above_regions else []
        return {frozenset(x.unit_ids): number for number, x in enumerate(x for x in subtrees if not x.alone)}

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        outer, number = self._in_region, self._numbers.get(frozenset(unit_ids))
        if number is not None:
            self.reaching(number, outer)
            self._in_region = True
        try:
            yield
        finally:
            self._in_region = outer

    def reaching(self, region: int, for_another: bool) -> None:
        """A stale region's turn has come, perhaps because another region's result needs it."""
        raise NotImplementedError


class _Impatient(_ByRegion):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._began = self._first_step = time.monotonic()
        self._stale: set[int] = set()

    def reaching(self, region: int, for_another: bool) -> None:
        self._stale.add(region)
        if len(self._stale) > FEW_REGIONS and time.monotonic() - self._began >= PATIENCE_SECONDS:
            raise _TooLong

    def stepping(self, done: int, total: int) -> None:
        now = time.monotonic()
        if not done:
            self._first_step = now
        elif min(now - self._began, (now - self._first_step) / done * (total - done)) >= PATIENCE_SECONDS:
            raise _TooLong


class _Reporting(_ByRegion):
    def __init__(self, scope: Scope, report: Callable[[Progress], None]) -> None:
        super().__init__(scope)
        self._report, self._round, self._last = report, 1, 0

    def reaching(self, region: int, for_another: bool) -> None:
        if not for_another:
            self._round += region < self._last
            self._last = region
            self._report(Progress(region, len(self._numbers), self._round))

    def stepping(self, done: int, total: int) -> None:
        if not self._in_region:
            self._report(Progress(done, total))


def page_or_progress(
    request: Request, scope: Scope, page: Callable[[Request, Scope], R], frame: dict[str, Any]
) -> R | HttpResponse:
    """Scripts, downloads and forms simply wait. So does whoever comes when the job has ended, so the wait is finite."""
    if request.method != "GET" or "text/html" not in request.headers.get("Accept", "") or "format" in request.GET:
        return page(request, scope)
    job = _job(request, scope, page)
    if not (state := job.state()):
        try:
            with _Impatient(scope).followed():
                return page(request, scope)
        except _TooLong:
            state, scope = job.start(), Scope(scope.unit)
    return page(request, scope) if state.status == Status.ENDED else _progress(request, state, frame)


def _job(request: Request, scope: Scope, page: Callable[[Request, Scope], object]) -> Job:
    language, unit_id = translation.get_language(), scope.unit.pk
    # The job's page is thrown away, so it must not use up the person's messages or set a cookie.
    own = copy.copy(request)
    own.META = dict(request.META)
    vars(own).pop("_messages", None)

    def work(report: Callable[[Progress], None]) -> None:
        # Its stamps are read anew, so it shares nothing that the request has read.
        fresh = Scope(Unit.objects.get(pk=unit_id))
        with translation.override(language), _Reporting(fresh, report).followed(), suppress(Http404, PermissionDenied):
            page(own, fresh)

    return Job((request.path, sorted(request.GET.lists()), language), work)


def _progress(request: Request, state: State, frame: dict[str, Any]) -> HttpResponse:
    broken = state.status == Status.BROKEN
    response = render(request, "analysis/waiting.html", frame | {"job": state}, status=503 if broken else 202)
    response["Cache-Control"] = "no-store"
    if not broken:
        response["Refresh"] = response["Retry-After"] = str(REFRESH_SECONDS)
    return response
