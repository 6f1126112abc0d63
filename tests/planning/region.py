"""A small region with a regular log, and its plans."""

from datetime import timedelta
from decimal import Decimal

from apps.analysis.engine import Analysis, Period, Scope
from apps.core import clock
from apps.failures import logbook
from apps.failures.models import Record
from apps.planning.plan import Goal, SparesPlan
from tests import make


def ago(days):
    return str(clock.today() - timedelta(days=days))


def wear_out(unit, part="Seal", every=60, pieces=1):
    asset = unit.assets.first() or make.asset(unit, since=ago(1095))
    for day in range(20, 1090, every):
        make.record(asset, f"{ago(day)} 08:00", f"{ago(day)} 18:00", {part: pieces})
    return asset


def break_down(unit, **parts):
    """An open repair that waits for these pieces."""
    record = Record(asset=unit.assets.first(), started=make.at(ago(1)), is_open=True, awaiting_parts=True)
    logbook.save(record, None, {make.part(name): Decimal(pieces) for name, pieces in parts.items()})


def analysis(unit, emergency=False):
    scope = Scope(unit)
    return Analysis(scope, Period.chosen(scope), emergency)


def plan(unit, sources=None, emergency=False, **goal):
    return SparesPlan(analysis(unit, emergency), Goal(**goal), sources)
