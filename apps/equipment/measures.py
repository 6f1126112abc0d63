"""Units of measure: which are counted, and which convert into one another."""

from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable


class Measure(NamedTuple):
    """Measures of one family convert by their sizes."""

    family: str
    size: Decimal


_SPELLINGS = {
    ("piece", "1"): "шт|штук|штука|штуки|од|один|одиниць|одиниця|одиниці|ед|единиц|единица|ea|each|pc|pcs|piece|pieces"
    "|unit|units",
    ("set", "1"): "компл|комп|кмпл|кпл|к-т|к-кт|ком-т|к-ти|к-та|комплект|комплекти|комплекта|комплекты|комплектів"
    "|комплектов|набір|набори|наборів|набор|набора|наборов|наб|set|sets|kit|kits",
    ("pair", "1"): "пар|пара|пари|пары|pair|pairs|pr",
    ("pack", "1"): "уп|упак|упаковка|упаковки|упаковок|пак|пач|пачка|пачки|пачок|пачек|pack|packs|pk|pkg|package",
    ("box", "1"): "кор|коробка|коробки|коробок|box|boxes",
    ("roll", "1"): "рул|рулон|рулони|рулона|рулонів|рулонов|roll|rolls",
    ("volume", "0.001"): "мл|мілілітр|мілілітрів|миллилитров|ml",
    ("volume", "1"): "л|літр|літри|літра|літрів|литр|литра|литры|литров|l|ltr|litre|litres|liter|liters",
    ("mass", "0.001"): "г|гр|грам|грами|грамів|грамм|граммов|g|gram|grams",
    ("mass", "1"): "кг|кілограм|кілограми|кілограмів|килограмм|килограммов|kg|kilogram|kilograms",
    ("mass", "1000"): "т|тн|тонна|тонни|тонны|тонн|t|tonne|tonnes",
    ("length", "1"): "м|метр|метри|метра|метрів|метров|пог м|м п|п м|m|metre|metres|meter|meters",
}
_MEASURES = {
    text.key(word): Measure(family, Decimal(size))
    for (family, size), words in _SPELLINGS.items()
    for word in words.split("|")
}
_COUNTED = {"piece", "set", "pair", "pack", "box", "roll"}
# Any spelling above, for use in a pattern. The longest come first.
PATTERN = "|".join(
    word.replace(" ", r"\.? ?") for word in sorted("|".join(_SPELLINGS.values()).split("|"), key=len, reverse=True)
)


def read(word: str) -> Measure:
    """No word means pieces. An unknown word is a family of its own."""
    key = text.key(word or "pcs")
    return _MEASURES.get(key) or Measure(f"other {key}", Decimal(1))


def is_counted(word: str) -> bool:
    return read(word).family in _COUNTED


def as_stored(word: str) -> str:
    """Pieces are stored as no measure, so that each reader sees them in their own language."""
    return "" if read(word).family == "piece" else word


def factor(given: str, kept: str) -> Decimal:
    """How many of the `kept` measure make one of the `given`."""
    source, target = read(given), read(kept)
    if source.family != target.family:
        cause = _("The catalogue keeps this part in “%(kept)s”, and “%(given)s” cannot be converted into that.")
        raise Unreadable(cause % {"kept": kept or _("pcs"), "given": given or _("pcs")})
    return source.size / target.size
