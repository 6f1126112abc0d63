"""Finding the one thing that a person's spelling means, or the nearest ones."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable

from .models import Unit

T = TypeVar("T")
Form = Callable[[str], object]
# The ending of «7-ма» or «2-й». A lone «-а» or «-б» may tell two units apart, so it stays.
_ORDINAL_ENDING = re.compile(r"(?<=\d)(?:-(?:ша|га|тя|та|ма|ий|ій|ая|й|я)|st|nd|rd|th)\b")


class NoMatch(Unreadable):
    pass


class Matcher(Generic[T]):
    """Tries each form of a name, strictest first, and accepts a form only if exactly one thing has it."""

    def __init__(self, forms: Iterable[Form], unknown: str) -> None:
        self._indexes: list[tuple[Form, dict[object, list[tuple[str, T]]]]] = [(f, defaultdict(list)) for f in forms]
        self._unknown = unknown
        self._names: dict[str, str] = {}
        self._suggestions_left = 100  # a wholly wrong column must not take hours

    def add(self, item: T, *names: str) -> None:
        """The first name is the one that messages use."""
        for name in filter(None, names):
            self._names.setdefault(text.squashed(name), name)
            for form, index in self._indexes:
                if all(known is not item for _name, known in index[form(name)]):
                    index[form(name)].append((names[0], item))

    def get(self, name: str) -> T | None:
        for form, index in self._indexes:
            found = index.get(form(name), [])
            if len(found) > 1:
                found = [each for each in found if form(each[0]) == form(name)] if form is str else found
            if len(found) == 1:
                return found[0][1]
            if found:
                names = ", ".join(known for known, _item in found[:5])
                raise Unreadable(_("More than one matches: %(names)s.") % {"names": names})
        return None

    def nearest(self, name: str) -> list[str]:
        return [self._names[each] for each in difflib.get_close_matches(text.squashed(name), self._names, 3, 0.5)]

    def find(self, name: str) -> T:
        if (item := self.get(name)) is not None:
            return item
        self._suggestions_left -= 1
        nearest = ", ".join(self.nearest(name)) if self._suggestions_left > 0 else ""
        raise NoMatch(self._unknown + (" " + _("Nearest: %(names)s.") % {"names": nearest} if nearest else ""))


def any_order(name: str) -> tuple[str, *tuple[int, ...]]:
    """«1 ДПРЧ» is «ДПРЧ-1», but the numbers keep their order: 1 ДПРЧ 2 ДПРЗ is not 2 ДПРЧ 1 ДПРЗ."""
    parts = text.tokens(_ORDINAL_ENDING.sub("", name))
    return "".join(part for part in parts if not part.isdigit()), *(
        int(part[:99]) for part in parts if part.isdecimal()
    )


def unit_matcher(units: Iterable[Unit]) -> Matcher[Unit]:
    matcher: Matcher[Unit] = Matcher([str, text.key, any_order], _("There is no such unit."))
    for unit in units:
        matcher.add(unit, unit.code, unit.name)
    return matcher
