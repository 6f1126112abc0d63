"""The distinct words of a column: what each is taken to mean, and what an unknown one may mean."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TypedDict

from apps.core import text
from apps.core.numbers import Unreadable
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Placement
from apps.units.matching import Matcher, unit_matcher
from apps.units.models import Role, Unit, User

from .. import cells, vocabulary
from ..meanings import MEANINGS
from ..reading.layout import Layout

MOST_ASKED = 30
_LONGEST = 200


class Word(TypedDict):
    field: str
    text: str
    rows: int
    known: str  # what it means if nobody says otherwise
    nearest: list[str]


class Names:
    """The assets or the units that a person's file may name."""

    def __init__(self, field: str, kind: str, user: User) -> None:
        self._matcher: Matcher[Any]
        if field == "unit":
            units = list(Unit.objects.visible_to(user))
            writable = set(Unit.objects.visible_to(user, Role.OFFICER).values_list("pk", flat=True))
            self._matcher, self._name = unit_matcher(units), "code"
            self.labels = {unit.code: f"{unit.code} · {unit.name}" for unit in units if unit.pk in writable}
        else:
            once_held = Asset.objects.filter(pk__in=Placement.objects.visible_to(user).values("asset"))
            assets = list((once_held if kind == "records" else Asset.objects.visible_to(user)).select_related("type"))
            self._matcher, self._name = asset_matcher(assets), "number"
            self.labels = {
                each.number: " · ".join(filter(None, (each.number, each.plate, each.type.name))) for each in assets
            }

    def known(self, word: str) -> str:
        try:
            return str(getattr(self._matcher.get(word), self._name, ""))
        except Unreadable:
            return ""

    def nearest(self, word: str) -> list[str]:
        found = dict.fromkeys(map(self.known, self._matcher.nearest(word)))
        return [name for name in found if name in self.labels]


class Words:
    def __init__(self, layout: Layout, kind: str, places: dict[str, int], user: User) -> None:
        # In a file of assets an unknown number is simply a new asset.
        named = [field for field in ("asset", "unit") if field in places and (field, kind) != ("asset", "assets")]
        self._names: dict[str, Names] = {field: Names(field, kind, user) for field in named}
        self._words = [
            word
            for field, place in places.items()
            if field in MEANINGS or field in named
            for word in self._of_column(field, _counted(layout, place))
        ]

    def _of_column(self, field: str, counted: list[tuple[str, int]]) -> Iterator[Word]:
        for word, rows in counted:
            if field in MEANINGS:
                yield Word(field=field, text=word, rows=rows, known=_meaning(field, word), nearest=[])
            elif not self._names[field].known(word):
                yield Word(field=field, text=word, rows=rows, known="", nearest=[])

    def applicable(self, said: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        """Of earlier answers, those that still hold: a misspelt number may since have become a real asset."""
        by_key = {(field, text.key(word)): value for field, words in said.items() for word, value in words.items()}
        values: dict[str, dict[str, str]] = {}
        for word in self._words:
            field = word["field"]
            value = by_key.get((field, text.key(word["text"])), "")
            if value in (MEANINGS.get(field) or self._names[field].labels):
                values.setdefault(field, {})[word["text"]] = value
        return values

    def to_show(self, said: dict[str, dict[str, str]]) -> tuple[list[Word], int]:
        """Every answered word and the commonest of the others; and how many unknown ones have to wait."""
        shown, waiting, room = [], 0, Counter[tuple[str, bool]]()
        for word in self._words:
            field, answered = word["field"], word["text"] in said.get(word["field"], {})
            room[field, bool(word["known"])] += not answered
            if not answered and room[field, bool(word["known"])] > MOST_ASKED:
                waiting += not word["known"]
                continue
            if field in self._names:
                word["nearest"] = self._names[field].nearest(word["text"])
            elif not word["known"]:
                word["nearest"] = vocabulary.nearest(field, word["text"])
            shown.append(word)
        return shown, waiting


def _meaning(field: str, word: str) -> str:
    try:
        return vocabulary.meaning(field, word)
    except Unreadable:
        return ""


def _counted(layout: Layout, place: int) -> list[tuple[str, int]]:
    """Spellings of one word count together. A damaged cell could stand for anything, so it is not asked about."""
    spellings: dict[str, str] = {}
    words = Counter[str]()
    for cell, rows in Counter(row[place] for row in layout.rows if place < len(row)).items():
        try:
            content = cells.content(cell)
            word = "" if content is None else cells.name(content)
        except Unreadable:
            continue
        if 0 < len(word) <= _LONGEST:
            words[spellings.setdefault(text.key(word), word)] += rows
    return words.most_common()
