"""The unit, period and load that a command is asked about."""

import json
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any, TypeVar

from django.core.management import CommandError

from apps.core import clock, dates
from apps.core.numbers import Unreadable
from apps.units.matching import unit_matcher
from apps.units.models import Unit

from ..engine import Analysis, Period, Scope

T = TypeVar("T")


def _read(label: str, text: str, reader: Callable[[str], T]) -> T:
    try:
        return reader(text)
    except Unreadable as error:
        raise CommandError(f"{label} {text}: {error}") from None


def add_question(parser: ArgumentParser) -> None:
    parser.add_argument("unit", help="its code or name")
    parser.add_argument("--from", dest="first", metavar="DATE", help="default: three years before the last day")
    parser.add_argument("--to", dest="last", metavar="DATE", help="default: today, or the last record if it is old")
    parser.add_argument("--emergency", action="store_true", help="multiply failure rates by the load factor")
    parser.add_argument("--json", action="store_true")


def scope_of(options: dict[str, Any]) -> Scope:
    return Scope(_read("UNIT", options["unit"], unit_matcher(Unit.objects.visible_to(None)).find))


def analysis_of(options: dict[str, Any]) -> Analysis:
    scope = scope_of(options)
    first, last = (
        options[name] and clock.day_at(_read(flag, options[name], dates.MomentReader().read).epoch)
        for flag, name in (("--from", "first"), ("--to", "last"))
    )
    return Analysis(scope, Period.chosen(scope, first, last), options["emergency"])


def as_json(answer: Any) -> str:
    return json.dumps(answer, ensure_ascii=False, indent=1, allow_nan=False)
