"""What the plan behind a requisition left out. It is stored as words, so that it reads the same later."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from django.conf import settings
from django.utils import translation

from .models import Requisition
from .models.requisitions import OMITTED, in_language

T = TypeVar("T")


class Omitted(NamedTuple):
    """Parts that were left out for one cause, each with where."""

    title: str
    why: str
    parts: list[tuple[str, str]]


def in_each_language(say: Callable[[], T]) -> dict[str, T]:
    said = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            said[code] = say()
    return said


def of(requisition: Requisition) -> list[Omitted]:
    return [Omitted(*each) for each in in_language(requisition.basis.get(OMITTED, {})) or []]
