"""Which checklist holds for a type in a unit."""

import hashlib
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from django.conf import settings
from django.utils import translation

from apps.core import text
from apps.equipment.models import EquipmentType
from apps.units.models import Unit
from apps.units.tree import Tree

from . import starter
from .models import Checklist, Wording


class Item(NamedTuple):
    # The same for the same words, in any list and in either language of the starter list.
    key: str
    text: str


class InForce:
    """The lists of a unit, of those above it and, with `below`, of those under it."""

    def __init__(self, unit: Unit, below: bool = False) -> None:
        units = Unit.objects.around(unit.pk) if below else Unit.objects.above(unit.pk)
        self._lists = {(each.unit_id, each.type_id): each for each in Checklist.objects.filter(unit__in=units)}
        self._tree = Tree(units if self._lists else ())

    def checklist(self, unit_id: int, type_id: int) -> Checklist | None:
        """The nearest upwards; None where the starter list holds."""
        found = (self._lists.get((each.pk, type_id)) for each in self._tree.upwards(unit_id))
        return next(filter(None, found), None)

    def leaves_out(self, unit_id: int, type_id: int) -> bool:
        return bool((found := self.checklist(unit_id, type_id)) and found.left_out)

    def items(self, unit_id: int, kind: EquipmentType) -> list[Item]:
        if (found := self.checklist(unit_id, kind.pk)) and found.lines:
            return list({item.key: item for item in map(_item, found.lines)}.values())
        return [Item(key, translation.gettext(starter.ITEMS[key])) for key in starter.keys_for(kind)]


def _item(line: str) -> Item:
    if key := _starter_keys().get(text.key(line)):
        return Item(key, translation.gettext(starter.ITEMS[key]))
    return Item(_digest(text.key(line))[:16], line)


@cache
def _starter_keys() -> dict[str, str]:
    keys: dict[str, str] = {}
    for language in dict(settings.LANGUAGES):
        with translation.override(language):
            keys |= {text.key(translation.gettext(words)): key for key, words in starter.ITEMS.items()}
    return keys


def _digest(words: str) -> str:
    return hashlib.sha256(words.encode()).hexdigest()


def fingerprint(items: Iterable[Item]) -> str:
    """Changes when the list does, but not with the reader's language."""
    return _digest(" ".join(item.key for item in items))[:8]


def wording_of(items: Iterable[Item]) -> Wording:
    words = "\n".join(item.text for item in items)
    return Wording.objects.get_or_create(digest=_digest(words), defaults={"items": words})[0]
