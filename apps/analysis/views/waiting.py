"""A page that would take seconds shows its progress, while a job works out and keeps what it lacks."""

import copy
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import Resolver404, resolve
from django.utils import translation

from apps.stamps.jobs import Job, Progress, State, Status
from apps.stamps.pace import Pace
from apps.units.access import Request, unit_context
from apps.units.models import Unit

from ..engine import Scope
from ..forms.question import Question

Handler = Callable[[Request], HttpResponse]
# A request gives up once it has taken this long and still finds more than a few regions stale.
PATIENCE_SECONDS = 1.0
FEW_REGIONS = 2
REFRESH_SECONDS = 2


class _TooLong(BaseException):
    """This is not an Exception, which a template's `if` would swallow and Django would answer with an error page."""


def _regions(asked: int | None, stale: Collection[int]) -> dict[frozenset[int], int]:
    """Numbers the regions under the asked unit, or else all, as a station may wait for a central warehouse."""
    scope = Scope(Unit.objects.get(pk=asked or min(stale)))
    if not (asked and scope.is_above_regions):
        scope = Scope(scope.tree.tops[0])
    subtrees = scope.subtrees if scope.is_above_regions else []
    return {frozenset(x.unit_ids): number for number, x in enumerate(x for x in subtrees if not x.alone)}


class _Impatient(Pace):
    def __init__(self, unit_id: int | None) -> None:
        self._unit_id = unit_id
        self._began = self._first_step = time.monotonic()
        self._stale: set[frozenset[int]] = set()
        self._regions: Collection[frozenset[int]] | None = None

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        self._stale.add(frozenset(unit_ids))
        if unit_ids and len(self._stale) > FEW_REGIONS and time.monotonic() - self._began >= PATIENCE_SECONDS:
            if self._regions is None:
                self._regions = _regions(self._unit_id, unit_ids)
            if len(self._stale.intersection(self._regions)) > FEW_REGIONS:
                raise _TooLong
        yield

    def stepping(self, done: int, total: int) -> None:
        now = time.monotonic()
        if not done:
            self._first_step = now
        elif min(now - self._began, (now - self._first_step) / done * (total - done)) >= PATIENCE_SECONDS:
            raise _TooLong


class _Reporting(Pace):
    def __init__(self, unit_id: int | None, report: Callable[[Progress], None]) -> None:
        self._unit_id, self._report = unit_id, report
        self._regions: dict[frozenset[int], int] | None = None
        self._round, self._last, self._in_region = 1, 0, False

    @contextmanager
    def working(self, unit_ids: Collection[int]) -> Iterator[None]:
        if self._regions is None and unit_ids:
            self._regions = _regions(self._unit_id, unit_ids)
        regions = self._regions or {}
        # What one region's result needs of the others is part of that region's turn.
        if self._in_region or (number := regions.get(frozenset(unit_ids))) is None:
            yield
            return
        self._round += number < self._last
        self._last, self._in_region = number, True
        self._report(Progress(number, len(regions), self._round))
        try:
            yield
        finally:
            self._in_region = False

    def stepping(self, done: int, total: int) -> None:
        if not self._in_region:
            self._report(Progress(done, total))


def show_progress(get_response: Handler) -> Handler:
    """Middleware. Whoever comes when the job has ended does what is left, so the wait is finite."""

    def middleware(request: Request) -> HttpResponse:
        if not _is_for_a_page(request):
            return get_response(request)
        unit_id = _unit_id(request)
        job = _job(request, unit_id, get_response)
        # Nobody may follow, or start again, the job of a unit that they cannot see.
        if job.is_known() and unit_id and not Unit.objects.visible_to(request.user).filter(pk=unit_id).exists():
            return get_response(request)
        if not (state := job.state()):
            try:
                with _Impatient(unit_id).followed():
                    return get_response(request)
            except _TooLong:
                state = job.start()
        return get_response(request) if state.status == Status.ENDED else _progress(request, unit_id, state)

    return middleware


def _is_for_a_page(request: Request) -> bool:
    """Scripts, downloads and forms simply wait."""
    return (
        request.method == "GET"
        and "text/html" in request.headers.get("Accept", "")
        and not any(name in request.GET for name in ("format", "export"))
        and not request.path_info.startswith(("/api/", "/healthz"))
        and request.user.is_authenticated
    )


def _unit_id(request: Request) -> int | None:
    try:
        return resolve(request.path_info).kwargs.get("unit_id")
    except Resolver404:
        return None


def _job(request: Request, unit_id: int | None, get_response: Handler) -> Job:
    language = translation.get_language()
    # The job's page is thrown away, so it must not use up the person's messages or set a cookie.
    own = copy.copy(request)
    own.META = dict(request.META)
    vars(own).pop("_messages", None)

    def work(report: Callable[[Progress], None]) -> None:
        with translation.override(language), _Reporting(unit_id, report).followed():
            get_response(own)

    # A unit's figures are the same for all who see them. Any other page may be the person's own.
    return Job((request.path, sorted(request.GET.lists()), language, None if unit_id else request.user.pk), work)


def _progress(request: Request, unit_id: int | None, state: State) -> HttpResponse:
    # Messages are left for the page itself.
    context: dict[str, Any] = {"job": state, "messages": (), "frame": "base.html"}
    if messages := getattr(request, "_messages", None):
        messages.used = False
    if unit := unit_id and Unit.objects.visible_to(request.user).filter(pk=unit_id).first():
        question = Question(Scope(unit), request.GET)
        context |= unit_context(request.user, unit) | {"frame": "units/frame.html", "keep": question.query}
    broken = state.status == Status.BROKEN
    response = render(request, "analysis/waiting.html", context, status=503 if broken else 202)
    response["Cache-Control"] = "no-store"
    if not broken:
        response["Refresh"] = response["Retry-After"] = str(REFRESH_SECONDS)
    return response
