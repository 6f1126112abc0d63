"""The distinct words of a column: what each is taken to mean, and what an unknown one may mean."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypedDict

from apps.core import text
from apps.core.numbers import Unreadable
from apps.equipment.matching import asset_matcher
from apps.equipment.models import Asset, Placement
from apps.units.matching import Matcher, unit_matcher
from apps.units.models import Role, Unit, User

from .. import cells, vocabulary
from ..book import Section
from ..meanings import MEANINGS
from ..plans.references import PlateFinder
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
    """The assets or the units that a person's file may name. `fleet` holds the numbers and plates that it lists."""

    def __init__(self, field: str, once_held: bool, user: User, fleet: Sequence[Sequence[str]] = ()) -> None:
        self._matcher: Matcher[Any]
        self._plates = PlateFinder([])
        if field == "unit":
            units = list(Unit.objects.visible_to(user))
            writable = set(Unit.objects.visible_to(user, Role.OFFICER).values_list("pk", flat=True))
            self._matcher, self._name = unit_matcher(units), "code"
            self.labels = {unit.code: _label(unit.code, unit.name) for unit in units if unit.pk in writable}
        else:
            held = Asset.objects.filter(pk__in=Placement.objects.visible_to(user).values("asset"))
            assets = list((held if once_held else Asset.objects.visible_to(user)).select_related("type"))
            self._matcher, self._name = asset_matcher(assets), "number"
            self.labels = {each.number: _label(each.number, each.plate, each.type.name) for each in assets}
            for number, plate in fleet:
                if not self.known(number):
                    self._matcher.add(Asset(number=number), number, plate)
                    self.labels[number] = _label(number, plate)
            self._plates = PlateFinder([*assets, *(Asset(number=number, plate=plate) for number, plate in fleet)])

    def known(self, word: str) -> str:
        try:
            found = self._matcher.get(word) or next(iter(self._plates.within(word)), None)
            return str(getattr(found, self._name, ""))
        except Unreadable:
            return ""

    def nearest(self, word: str) -> list[str]:
        found = dict.fromkeys(map(self.known, self._matcher.nearest(word)))
        return [name for name in found if name in self.labels]


class Words:
    def __init__(self, sections: list[Section], user: User) -> None:
        cells_of: dict[str, Counter[Any]] = {}
        self._fleet: list[tuple[str, str]] = []
        for section in sections:
            places = {field: each[0] for field, each in section.found.items() if len(each) == 1}
            # In a list of assets an unknown number is simply a new asset.
            if section.options.kind == "assets" and (place := places.pop("asset", None)) is not None:
                self._fleet += _listed(section.layout, place, places.get("plate", place))
            for field, place in places.items():
                if field in (*MEANINGS, "asset", "unit"):
                    column = (row[place] for row in section.layout.rows if place < len(row))
                    cells_of.setdefault(field, Counter()).update(column)
        has_log = any(section.options.kind == "records" for section in sections)
        self._names = {field: Names(field, has_log, user, self._fleet) for field in cells_of if field not in MEANINGS}
        self._words = [word for field, seen in cells_of.items() for word in self._of_column(field, _counted(seen))]

    def fleet_to_choose_from(self) -> list[tuple[str, str]]:
        return self._fleet if any(word["field"] == "asset" for word in self._words) else []

    def _of_column(self, field: str, counted: list[tuple[str, int]]) -> Iterator[Word]:
        for word, rows in counted:
            if field in MEANINGS:
                yield Word(field=field, text=word, rows=rows, known=_meaning(field, word), nearest=[])
            elif not self._names[field].known(word):
                yield Word(field=field, text=word, rows=rows, known="", nearest=[])

    def applicable(self, said: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        """Returns the earlier answers that still hold. A misspelt number may since have become a real asset."""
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


def _label(*names: str) -> str:
    return " · ".join(dict.fromkeys(filter(None, names)))


def _meaning(field: str, word: str) -> str:
    try:
        return vocabulary.meaning(field, word)
    except Unreadable:
        return ""


def _word(cell: Any) -> str:
    """A damaged cell could stand for anything, so it is not asked about."""
    try:
        content = cells.content(cell)
        word = "" if content is None else cells.name(content)
    except Unreadable:
        return ""
    return word if len(word) <= _LONGEST else ""


def _listed(layout: Layout, number_at: int, plate_at: int) -> list[tuple[str, str]]:
    pairs = ([_word(row[at]) if at < len(row) else "" for at in (number_at, plate_at)] for row in layout.rows)
    return [(number or plate, plate) for number, plate in pairs if number or plate]


def _counted(column: Counter[Any]) -> list[tuple[str, int]]:
    """Spellings of one word count together."""
    spellings: dict[str, str] = {}
    words = Counter[str]()
    for cell, rows in column.items():
        if word := _word(cell):
            words[spellings.setdefault(text.key(word), word)] += rows
    return words.most_common()
