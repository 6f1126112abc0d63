"""What needs a commander's attention, in sentences, each with its action."""

from collections.abc import Container
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from ..board import Board
from . import doubts, equipment, supply, systems, trends, turnout
from .finding import Finder, Finding, Remark

SHORT_LIST = 8
# Gravest first.
TOPICS: dict[str, tuple[StrOrPromise, Finder]] = {
    "turnout": (_("Cannot turn out"), turnout.short_units),
    "below_target": (_("Below target"), equipment.below_target),
    "system": (_("Unreliable system"), systems.below_required),
    "long_repair": (_("Long repair"), equipment.long_repairs),
    "doubt": (_("Doubtful value"), doubts.to_check),
    "silent": (_("No records"), trends.silent_units),
    "rising": (_("More failures"), trends.rising_rates),
    "kit": (_("Parts to order"), supply.parts_to_order),
    "maintenance": (_("Maintenance overdue"), supply.overdue_maintenance),
}


class Topic(NamedTuple):
    key: str
    label: StrOrPromise
    total: int
    findings: list[Finding]


def topics(board: Board, limit: int, keys: Container[str] = TOPICS) -> list[Topic]:
    found = (Topic(key, label, *finder(board, limit)) for key, (label, finder) in TOPICS.items() if key in keys)
    return [topic for topic in found if topic.total]


def remarks(board: Board) -> list[Remark]:
    return [each for each in (equipment.maybe_chance(board), supply.routine_orders(board)) if each]


def short_list(found: list[Topic]) -> list[tuple[Topic, Finding]]:
    """The worst of every topic comes before any topic's second, so that one kind of trouble cannot hide another."""
    places = sorted((place, order) for order, topic in enumerate(found) for place in range(len(topic.findings)))
    chosen = sorted((order, place) for place, order in places[:SHORT_LIST])
    return [(found[order], found[order].findings[place]) for order, place in chosen]
