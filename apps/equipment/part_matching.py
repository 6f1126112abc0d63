"""Which part a name means: for certain, or only likely."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA, Prefix

from apps.core import text

T = TypeVar("T")
# Short forms, and words for one thing that share no spelling. Some words say nothing of the part.
_SAME = {
    text.key(short): text.tokens(full)
    for short, full in {
        "акб": "акумулятор",
        "аккумулятор": "акумулятор",
        "гбц": "головки блока циліндрів",
        "кпп": "коробка передач",
        "пнвт": "паливний насос високого тиску",
        "тнвд": "паливний насос високого тиску",
        "р/к": "ремкомплект",
        "масло": "олива",
        "масляний": "оливний",
        "масляный": "оливний",
        "топливный": "паливний",
        "воздушный": "повітряний",
        "тормозная": "гальмівна",
        "тормозные": "гальмівна",
        "свеча": "свічка",
        "свечи": "свічка",
        "зажигания": "запалювання",
        "пасок": "ремінь",
        **dict.fromkeys(("заміна", "замінено", "встановлено", "замена", "replaced", "новий", "нова", "new"), ""),
        **dict.fromkeys(("для", "for", "of"), ""),
    }.items()
}
# Spelt almost alike, and never the same part.
_OPPOSITES = [
    (text.key(one), text.key(other))
    for one, other in (("впуск", "випуск"), ("впуск", "выпуск"), ("передн", "середн"), ("ведуч", "веден"))
]
_VOWELS = str.maketrans("іо", "ее")
_ENDING = re.compile("(?<=....)(?:ий|ій|[аяиіе])$")
_SHORTLIST = 60


def _numbers(name: str) -> tuple[str, ...]:
    return tuple(token for token in text.tokens(name) if token.isdigit())


@lru_cache(maxsize=50_000)
def _words(name: str) -> tuple[str, ...]:
    letters = (token for token in text.tokens(name) if not token.isdigit())
    return tuple(word for token in letters for word in _SAME.get(token, (token,)))


@lru_cache(maxsize=50_000)
def _orderless(name: str) -> tuple[object, object]:
    """Two keys, each equal for the same words in any order. Bare numbers keep theirs: 51 to 77 is not 77 to 51."""
    letters = sorted(token for token in text.tokens(name) if not token.isdigit())
    words = [text.key(word) for word in name.split() if text.tokens(word)]
    bare = [word for word in words if re.fullmatch(r"[\d.]+", word)]
    return (tuple(letters) or name, _numbers(name)), (tuple(sorted(words)) or name, tuple(bare), "words")


def differ_in_a_number(one: str, other: str) -> bool:
    """A name that only leaves numbers out does not differ in them."""
    fewer, more = sorted((_numbers(one), _numbers(other)), key=len)
    rest = iter(more)
    return not all(number in rest for number in fewer)


def _word_likeness(one: str, other: str) -> float:
    if one == other:
        return 1
    if any(one.startswith(a) and other.startswith(b) for pair in _OPPOSITES for a, b in (pair, pair[::-1])):
        return 0
    short, long = sorted((len(one), len(other)))
    # A Ukrainian stem changes its vowel with the ending: ремінь, ремені.
    shared = Prefix.similarity(one.translate(_VOWELS), other.translate(_VOWELS))
    if short < 3:
        return 0
    if (long >= 5 and OSA.distance(one, other) <= (2 if short >= 8 else 1)) or shared >= max(4, long - 3, short - 2):
        return 0.9  # A slip, or another ending.
    return 0.8 if shared == short else 0


class Likeness(NamedTuple):
    score: float
    # The written name says nothing that the known one does not.
    is_covered: bool


def likeness(written: str, known: str) -> Likeness | None:
    """Scores two names, or returns None if they are not alike.

    Each word of the shorter must be in the other, as it is, shortened, inflected or mistyped. Initials also match.
    """
    ours, theirs = _words(written), _words(known)
    if not ours or not theirs or differ_in_a_number(written, known):
        return None
    fewer, more = sorted((ours, theirs), key=len)
    left, total = list(more), 0.0
    for word in fewer:
        score, best = max((_word_likeness(word, other), other) for other in left)
        if not score:
            initials = len(ours) == 1 and len(theirs) > 2 and ours[0] == "".join(each[0] for each in theirs)
            return Likeness(0.5, True) if initials else None
        left.remove(best)
        total += score
    # "Generator" names another thing than "generator belt": a shorter name must keep the other's first word.
    same_thing = not left or more[0] not in left
    covered = same_thing and len(ours) <= len(theirs) and len(_numbers(written)) <= len(_numbers(known))
    return Likeness(total / len(more), covered)


def spelt_alike(names: Mapping[T, str]) -> Iterator[tuple[T, T]]:
    """Pairs with the same numbers and the same words in any order, but for their endings or a slip in one."""
    same: dict[object, list[T]] = defaultdict(list)
    but_one: dict[object, dict[str, list[T]]] = defaultdict(lambda: defaultdict(list))
    for thing, name in names.items():
        words, numbers = tuple(sorted(_words(name))), _numbers(name)
        same[tuple(sorted(_ENDING.sub("", word) for word in words)) or name, numbers].append(thing)
        same[_orderless(name)[1]].append(thing)
        for place, word in enumerate(words):
            if len(word) > 3:
                but_one[words[:place] + words[place + 1 :], numbers][word].append(thing)
    for first, *others in same.values():
        yield from ((first, other) for other in others)
    for by_word in but_one.values():
        if len(odd := list(by_word)) > 1:
            distances = process.cdist(odd, odd, scorer=OSA.distance, score_cutoff=2, dtype=np.uint8)
            for one, other in np.argwhere(distances <= 2).tolist():
                if one < other and _word_likeness(odd[one], odd[other]) >= 0.9:
                    yield by_word[odd[one]][0], by_word[odd[other]][0]


class NameIndex(Generic[T]):
    """Things by their names."""

    def __init__(self, named: Iterable[tuple[str, T]] = ()) -> None:
        self._by_words: dict[object, list[T]] = defaultdict(list)
        self._by_start: dict[str, dict[str, T]] = defaultdict(dict)
        for name, thing in named:
            self.add(name, thing)

    def add(self, name: str, thing: T) -> None:
        for key in _orderless(name):
            if thing not in self._by_words[key]:
                self._by_words[key].append(thing)
        words = _words(name)
        for start in {*_hooks(words), "".join(word[0] for word in words)}:
            self._by_start[start][name] = thing

    def same_words(self, name: str) -> T | None:
        """The one thing whose name has these words in any order."""
        for key in _orderless(name):
            if len(found := self._by_words.get(key, [])) == 1:
                return found[0]
        return None

    def likely(self, name: str) -> list[tuple[T, Likeness]]:
        """Returns the things that the name may mean, the likeliest first."""
        near: dict[str, T] = {}
        for start in sorted({*_hooks(_words(name)), *_words(name)}):
            near |= self._by_start.get(start, {})
        shortlist = list(near)
        if len(near) > _SHORTLIST:
            shortlist = [each[0] for each in process.extract(name, shortlist, processor=str.lower, limit=_SHORTLIST)]
        found: list[tuple[T, Likeness]] = []
        scored = [(alike, known) for known in shortlist if (alike := likeness(name, known))]
        for alike, known in sorted(scored, key=_likeliest_first):
            if all(near[known] != thing for thing, _alike in found):
                found.append((near[known], alike))
        return found


def _likeliest_first(scored: tuple[Likeness, str]) -> tuple[bool, float, str]:
    alike, name = scored
    return not alike.is_covered, -alike.score, name


def _hooks(words: Iterable[str]) -> set[str]:
    """A slip spares either the start of a word or its end."""
    return {hook for word in words if len(word) > 2 for hook in (word[:3], "…" + word[-4:])}
