"""The parts that one cell lists, with their quantities, as people write them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple, Protocol

from apps.core import text
from apps.equipment import measures

_NONE = re.compile(
    r"(?:(?:запчастини|запчастин|запчасти|деталі|детали|зч|з/ч|заміна|заміни|замена|нічого|ничего|ремонт|parts?) )?"
    r"(?:ні|нема|немає|нет|нету|нічого|ничего|відсутн[іяєо]|отсутству[ею]т|0|[-–—_.xх]+|б/з|no|none|nil|nothing|n\.a"
    r"|не ?(?:використ|застос|замін|міня|потр[іе]б|треба|бул|провод|витрач|встановл|использ|примен|замен|меня|требу"
    r"|требов|был|нужн|понадоб|знадоб)\w*"
    r"|без (?:замін|замен|запчаст|запасн|детал|використ|использ|витрат|матеріал|материал|з/?ч|зіп|зип)\w*"
    r"|(?:no|without) (?:spare )?(?:parts?|spares?|replacements?)|not (?:used|needed|required|replaced|applicable))"
    r"(?: (?:запчаст\w*|запасн\w*|част\w*|детал\w*|данн?[иы]х|used|needed|required|replaced))*(?: \(.*)?",
)
_NUMBER = r"(?P<number>\d{1,9}(?:[.,]\d{1,3})?)"
_AMOUNT = rf"{_NUMBER} ?(?P<measure>{measures.PATTERN})\b\.?"
_NAME = r"(?P<name>.*?[^\s,:=№#–—-])"
_TIMES = "[xх×*]"


def _forms(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE) for pattern in patterns]


# The ways to write a quantity, from those that no name looks like to those that many do.
_MARKED = _forms(
    rf"{_NAME}(?: ?[:=–—]| -|-(?= )|(?<!\d)-) ?{_AMOUNT}",
    rf"{_NAME} {_TIMES} ?{_AMOUNT}",
    rf"{_AMOUNT}(?: ?[-–—:] ?| |(?<=\.))(?:of )?(?P<name>\S.*)",
)
_MEASURED = _forms(rf"{_NAME}(?:,? (?:по )?|-|(?<=[^\W\d]),?){_AMOUNT}", rf"{_NAME} ?\( ?{_TIMES}? ?{_AMOUNT} ?\)")
_TIMED = _forms(
    rf"{_NAME},? \(?(?:qty|к-сть|кількість|кол-во|по)[.:]? ?{_NUMBER}\)?",
    rf"{_NAME} ?\( ?{_TIMES} ?{_NUMBER} ?\)",
    rf"{_NAME}(?: {_TIMES}|(?<!\d) {_TIMES} |(?<!\d)[×*] ?){_NUMBER}",
    rf"{_NAME} {_NUMBER}{_TIMES}",
    rf"{_NUMBER} ?(?:[xх] |[×*] ?)(?P<name>(?!\d+\b)\S.*)",
    rf"{_TIMES}{_NUMBER} (?P<name>.+)",
)
_SET_APART = _forms(
    rf"{_NAME} ?\( ?{_NUMBER} ?\)",
    rf"{_NAME}(?: [-–—] ?|[-–—] | ?[:=] ?|, |(?<=[^\W\d])[–—]){_NUMBER}",
    rf"\({_NUMBER}\) ?(?P<name>.+)",
    rf"{_NUMBER} (?:[-–—] )?(?P<name>[^\W\d]{{3}}.*)",
)
_AFTER_KNOWN = _forms(
    rf"{_NAME}(?: {_TIMES} |[×*] ?|(?<!\d)[xх]){_NUMBER}", rf"{_NUMBER} ?[xх] ?(?P<name>.+)", rf"{_NUMBER} (?P<name>.+)"
)
_JOINED = _forms(rf"{_NAME}[-–—]{_NUMBER}")
_BARE = _forms(rf"{_NAME} {_NUMBER}")
# In "oil 5 l" the litres are a quantity, but in "extinguisher 5 kg" they are the size.
_MATERIAL = re.compile(
    r"\b(?:олив[аи]|масл[оа]|мастил[оа]|смазк|антифриз|тосол|рідин|жидкост|пальн|палив[оа]\b|топлив[оа]\b|бензин\b"
    r"|піноутвор|пенообраз|електроліт|электролит|літол|литол|солідол|фарб|краск|oil\b|coolant|antifreeze|fluid|grease)",
    re.IGNORECASE,
)
_SURE_CUT = re.compile(r" ?[;\n][\s;,]*|(?:(?<!\d),|,(?!\d))[\s;,]*| \+ ")
_SEPARATOR = re.compile(
    rf"(?P<decimal>(?<=\d),(?=\d))|(?P<sure>{_SURE_CUT.pattern})"
    r"|(?P<maybe>\.? (?:і|й|та|и|and|&|\+) | ?/ ?|\+|(?<=\w)\. (?![-–—(]))"
    r"|(?P<gap>(?:(?<=шт)|(?<=pcs)|(?<= [xх×]\d)|(?<=\(\d\))) (?=[^\W\d]{3}))",
    re.IGNORECASE,
)
_OF_EACH = re.compile(r" по \d[\d,.]*\D*$")
_BULLET = re.compile(r"^(?:\d{1,2}[.)] |[-–•*] )", re.MULTILINE)
_ONLY_AMOUNT = re.compile(rf"{_TIMES}? ?{_NUMBER} ?(?:(?:{measures.PATTERN})\.?)?", re.IGNORECASE)
_REMARK_LAST = re.compile(rf"{_NAME}(?P<amount>(?: [-–—])? \d+ ?(?:шт|pcs))\.? (?P<remark>\([^()]*\))", re.IGNORECASE)
# As in "bolt M8 x 25".
_DIMENSION = re.compile(r" [mм]?\d{1,2}(?: [xх×*] |[×*])\d+$", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{3}")
_ADJECTIVE = re.compile(r"\w+(?:ий|ый|ній|ая)")
_LONGEST_RUN = 8
# Beyond these, a number with no measure is a model or a size.
_MOST_SET_APART, _MOST_JOINED, _MOST_AFTER_A_SIZE, _MOST_BARE = 99, 20, 12, 9


class Listed(NamedTuple):
    name: str
    number: str = ""  # as written; empty if no quantity is given
    measure: str = ""
    is_guess: bool = False


class Known(Protocol):
    def is_spelt(self, name: str) -> bool:
        """Whether a known part has exactly this name, ignoring case."""

    def is_head(self, name: str) -> bool:
        """Whether this is `head_of` a part's name."""

    def measure_of(self, name: str) -> str | None:
        """The part's unit of measure; None unless the name certainly means a known part."""


def means_none(cell: str) -> bool:
    return bool(_NONE.fullmatch(cell.casefold().strip(" .!()") or "-"))


def head_of(name: str) -> str | None:
    """What comes before the separator, in a name that has one."""
    head, *rest = _SURE_CUT.split(name.casefold(), 1)
    return head if rest else None


class ListReader:
    def __init__(self, known: Known) -> None:
        self._known = known
        self._pieces: dict[tuple[str, bool], list[Listed]] = {}

    def read(self, cell: str, has_quantity: bool = False) -> list[Listed]:
        """`has_quantity` says that the row gives one elsewhere, which makes a single name the likelier reading."""
        known = self._known
        if known.is_spelt(whole := " ".join(cell.split())):
            return [Listed(whole)]
        cell = _BULLET.sub("", "\n".join(" ".join(line.split()) for line in cell.splitlines())).strip(" \n,;")
        if (found := self._of_known_pieces(cell, has_quantity)) is None:
            found = [each for each in _cheapest_split(cell, known, has_quantity) if not _is_nothing(each, known)]
            plain_commas = len(found) > 1 and not re.search(r"[;\n+]", cell) and not any(x.number for x in found)
            if has_quantity and plain_commas and not self._are_known(found):
                return [Listed(whole)]
        if found and _OF_EACH.search(cell) and not any(each.number for each in found[:-1]):
            return [found[-1]._replace(name=each.name) for each in found]
        return found

    def _of_known_pieces(self, cell: str, has_quantity: bool) -> list[Listed] | None:
        """A long log has far fewer distinct pieces than cells. None if a piece is new, or may start a longer name."""
        found = []
        for piece in _SURE_CUT.split(cell):
            if (key := (piece, has_quantity)) not in self._pieces:
                listed = _cheapest_split(piece, self._known, has_quantity)
                if not self._are_known(listed) or any(map(self._known.is_head, (piece, listed[-1].name))):
                    return None
                self._pieces[key] = listed
            found += self._pieces[key]
        return found

    def _are_known(self, found: list[Listed]) -> bool:
        return all(self._known.measure_of(each.name) is not None for each in found)


def _is_nothing(listed: Listed, known: Known) -> bool:
    return means_none(listed.name) and not known.is_spelt(listed.name)


def _cheapest_split(cell: str, known: Known, has_quantity: bool) -> list[Listed]:
    """Cuts the cell at its separators in the way that leaves the least unknown."""
    cuts = list(_SEPARATOR.finditer(cell))
    starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), len(cell)]
    prices = [_price_of_joining(cell, cut, starts[at], ends[at + 1]) for at, cut in enumerate(cuts)]
    best: list[tuple[float, list[Listed]]] = [(0, [])]
    for last, end in enumerate(ends):
        ways = []
        for first in range(last, max(last - _LONGEST_RUN, -1), -1):
            listed = _one(" ".join(cell[starts[first] : end].split()), known, has_quantity)
            if (kept := known.measure_of(listed.name)) is None:
                cost = 10 + sum(prices[first:last])
            elif measures.is_counted(kept) and "," in listed.number:
                cost = 5
            else:
                cost = 1 if first == last or known.is_spelt(listed.name) else 2.5
            # In "seal, 2 pcs bearing" the comma is the likelier cut.
            cost += 0.1 if first and not cuts[first - 1]["sure"] else 0
            ways.append((best[first][0] + cost, [*best[first][1], listed]))
        best.append(min(ways, key=lambda way: way[0]))
    return best[-1][1]


def _price_of_joining(cell: str, cut: re.Match[str], start: int, end: int) -> float:
    """What it costs to keep this separator inside an unknown name. A further unknown name costs 10."""
    before, after = cell[start : cut.start()], cell[cut.end() : end]
    in_brackets = cell.count("(", 0, cut.start()) > cell.count(")", 0, cut.start()) and ")" in cell[cut.end() :]
    if cut["decimal"] or in_brackets or _ONLY_AMOUNT.fullmatch(after) or _ONLY_AMOUNT.fullmatch(before):
        return 0
    if cut["maybe"]:
        if re.search(r"\d ?(?:шт|pcs)\.?$", before):
            return 100
        return 0 if cut[0] in ("/", ". ") else 2
    describes = cut[0].strip() == "," and (_ADJECTIVE.fullmatch(after) or (not _WORD.search(after) and after))
    return 0 if describes else 100


def _one(written: str, known: Known, has_quantity: bool) -> Listed:
    if known.is_spelt(written) or not any(map(str.isdigit, written := written.rstrip("."))):
        return Listed(written)
    if remarked := _REMARK_LAST.fullmatch(written):
        listed = _one(f"{remarked['name']} {remarked['remark']}{remarked['amount']}", known, has_quantity)
        return Listed(written) if known.measure_of(written) is not None else listed
    of_known = list(_readings_of_known(written, known, has_quantity))
    if exact := next((each for each in of_known if known.is_spelt(each.name) and not each.is_guess), None):
        return exact
    if known.measure_of(written) is not None:
        return Listed(written)
    return next(iter(of_known), None) or next(_readings_of_new(written, has_quantity), Listed(written))


def _readings(written: str, forms: list[re.Pattern[str]]) -> Iterator[tuple[Listed, Decimal]]:
    for form in forms:
        if (match := form.fullmatch(written)) and not _ONLY_AMOUNT.fullmatch(match["name"]):
            listed = Listed(match["name"], match["number"], match.groupdict().get("measure", ""))
            yield listed, Decimal(listed.number.replace(",", "."))


def _readings_of_known(written: str, known: Known, has_quantity: bool) -> Iterator[Listed]:
    for forms in (_MARKED, _MEASURED, _TIMED, _SET_APART, _AFTER_KNOWN, _JOINED, _BARE):
        for listed, size in _readings(written, forms):
            if (kept := known.measure_of(listed.name)) is None:
                continue
            counted = measures.is_counted(kept)
            if forms is _MEASURED:
                # A size after a counted part belongs to its name: "hose 2 m".
                fits = measures.is_counted(listed.measure) or not counted
            elif _DIMENSION.search(written):
                fits = size <= _MOST_AFTER_A_SIZE
            elif forms is _JOINED:
                fits = not has_quantity and size <= _MOST_JOINED
            elif forms is _BARE:
                fits = not has_quantity and 0 < size <= _MOST_BARE and not (counted and size % 1)
            else:
                fits = forms in (_MARKED, _TIMED) or not counted or size <= _MOST_SET_APART
            if fits:
                yield listed._replace(is_guess=forms is _BARE)


def _readings_of_new(written: str, has_quantity: bool) -> Iterator[Listed]:
    for listed, _size in _readings(written, _MARKED + _MEASURED):
        is_material = _MATERIAL.search(listed.name) and measures.read(listed.measure).family != "length"
        is_apart = re.search(rf"[-–—:] {re.escape(listed.number)} ?{re.escape(listed.measure)}", written)
        if measures.is_counted(listed.measure) or (not has_quantity and (is_material or is_apart)):
            yield listed
    if has_quantity:
        return
    for listed, size in _readings(written, _TIMED + _SET_APART):
        most = _MOST_BARE if re.search(r"[a-zа-яії] [A-ZА-ЯІЇ]{1,3}$", listed.name) else _MOST_SET_APART
        if size <= most and not size % 1 and text.tokens(listed.name):
            yield listed
    for listed, size in _readings(written, _AFTER_KNOWN[:1]):
        if size <= _MOST_BARE and not size % 1 and re.search(r"[^\W\d]-\d+$", listed.name):
            yield listed
    for listed, size in _readings(written, _JOINED):
        if size <= _MOST_BARE and not size % 1 and re.search(r"[a-zа-яіїєґ]{4}$", listed.name):
            yield listed._replace(is_guess=True)
