"""The columns that a header leaves open, recognised by what they hold and by the words in their titles.

Where the evidence is plain the column is taken, and that is said. Where it is not, the person is asked.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import text

from . import balances, mapping
from .columns import KINDS, FileKind
from .contents import Column, Known
from .options import Options
from .outcome import BadFile, Question
from .reading.layout import Layout

UNUSED = "unused"
_MOST_COLUMNS = 100
_CONDITION = re.compile(r"справн|задов|ремонт|робоч|рабоч|working|broken|repair", re.IGNORECASE)
_REPAIR = re.compile(
    r"замін|замен|поміня|ремонт|злам|слома|полом|несправ|неисправ|відмов|отказ|теча|течь|не (?:працю|работа|завод)"
    r"|replac|repair|broke|fail|fault|leak|fixed",
    re.IGNORECASE,
)
_CAUSE = re.compile(r"причин|\bcause|\breason", re.IGNORECASE)
_METERS = {"odometer_km", "engine_hours"}
# Beginnings of the words that suggest a field in a title that is not known whole.
_HINTS = {
    field: re.compile(rf"(?<![^\W\d_])(?:{words})")
    for field, words in {
        "asset": r"інв|инв|inv|asset|equip|vehicle|авто|машин|техні|техни|борт|гараж",
        "parts_arrived": r"запч|запасн|детал|parts",
        "restored": r"заверш|закін|віднов|усун|оконч|восстан|устран|відремонт|отремонт|поверн|готов|закри|закры|кінець"
        r"|вийш|виїзд|виїха|видан|видач|выезд|выдан|end|finish|complet|clos|out\b|fixed|return|back",
        "started": r"поча|відмов|полом|злама|слома|виявл|начал|отказ|звернен|заяв|заїзд|заїха|заезд|постанов|ремонт"
        r"|start|open|fail|report|creat|broke|repair|off\b",
        "in_service_from": r"введ|ввод|експлуат|эксплуат|commission|service\b",
        "in_service_to": r"списан|вивед|вывод|retire|dispos",
        "part": r"запч|запасн|детал|замін|замен|поміня|встановл|установл|матеріал|материал|parts?\b|spare|replac"
        r"|використ|использ|витрачен|израсход",
        "stocked": r"наймен|наимен|назва|номенкл|майно|name|item",
        "quantity": r"кільк|к-сть|к-ть|скільки|колич|кол-во|qty|quantit|штук|шт\b",
        "norm": r"норм|norm",
        "price": r"ціна|цена|price",
        "type": r"марк|модел|make\b|model",
        "description": r"несправ|неисправ|опис|полом|дефект|проблем|descr|fault|defect|problem|symptom|short ?text",
        "work": r"зроблен|сделан|що (?:викон|робил)|(?:викона|выполн|проведен)\w* р[оа]б|work (?:done|carried)|action",
        "least": r"мін(?:ім|\b)|мин(?:им|\b)|незниж|неснижа|min(?:imum)?\b",
        "odometer_km": r"пробіг|пробег|одометр|спідометр|спидометр|кілометраж|километраж|odo|km\b",
        # These make a column something else: a cost, a person, a plan, or a figure in another unit.
        "other": r"варт|сума|сумм|стоим|cost|amount|хто|кто|піб|фио|постач|постав[щк]|supplier|наступн|следующ|next"
        r"|план|plan|останн|последн|last|тис|тыс|mile|миль|днів|дней|days|годин|hours"
        r"|водій|водител|driver|посад|прізв|фамил|викона[вн]ец|исполнит|відповід|ответств",
    }.items()
}


class Guess(NamedTuple):
    field: str
    column: Column
    sure: bool


class Recognised(NamedTuple):
    options: Options  # with the kind, and with the columns that were taken
    questions: list[Question]


def recognise(layout: Layout, key: str, options: Options, known: Known) -> Recognised:
    """Raises BadFile where the kind cannot be told."""
    columns = [Column(layout, place) for place in range(min(len(layout.header), _MOST_COLUMNS))]
    kind = _kind(layout, columns, options, known)
    chosen, questions = dict(options.columns), []
    search = _Search(kind, layout, columns, options, known)
    if "state" not in options.values:
        # «Стан» may be whether a vehicle works, which its records tell, and not whether it is on duty.
        conditions = (each for each in columns if each.mostly(_CONDITION.search) and not each.holds_words_of("state"))
        if any([each.place] == search.found.get("state") for each in conditions):
            chosen.setdefault("state", "")
    if "cause" not in options.columns and (headed := [c for c in columns if c.place in search.found.get("cause", ())]):
        # «Причина» may head any remarks, such as why a row was refused, and a file may have two of them.
        fitting = [each for each in headed if each.tells_causes]
        fitting = fitting or [each for each in headed if "cause" in options.values or not each.texts]
        if len(headed) > 1 or not fitting:
            chosen["cause"] = mapping.name_of(layout.header, fitting[0].place) if fitting else ""
    for field, column, sure in search.guesses():
        # Whoever names columns by hand has seen the rest. And a program that loads a file with a column of its own must
        # not be stopped by a doubt about it. So those are only offered.
        offered = (bool(options.columns) or not sure) and field not in (*kind.required, "plate")
        name = mapping.name_of(layout.header, column.place)
        names = {"column": name, "example": column.texts[0][:40], "field": kind.label_of(field)}
        question = Question(
            f"column:{key}:{name}" if key else f"column:{name}",
            "column",
            _("The column “%(column)s” holds values such as “%(example)s”. Is it “%(field)s”?") % names,
            [(field, _("Yes, read it as “%(field)s”") % names), (UNUSED, _("No, leave it out"))],
            blocking=not (sure or offered),
            taken=UNUSED if offered else field,
            weight=len(layout.rows),
        ).answered(options.answers)
        questions.append(question)
        if question.taken == field:
            chosen[field] = name
    return Recognised(replace(options, kind=kind.name, columns=chosen), questions)


def _kind(layout: Layout, columns: list[Column], options: Options, known: Known) -> FileKind:
    """The header decides, unless it leaves the table unreadable and the content makes a whole table of some kind."""

    def completed(name: str, *needed: str) -> bool:
        search = _Search(KINDS[name], layout, columns, options, known)
        guessed = {guess.field for guess in search.guesses()}
        held = guessed | search.found.keys() | ({"asset"} if options.asset or "plate" in guessed else set())
        return bool(guessed) and all(held & set(either.split()) for either in needed)

    if options.kind:
        return KINDS[options.kind]
    by_header = None
    with suppress(BadFile):
        by_header = mapping.kind_of(layout.header, options)
    if by_header:
        found = mapping.candidates(by_header, layout.header, options)
        if by_header.name == "assets" and not found.keys() & {"since", "in_service_from"}:
            # A list of assets names each once.
            repeated = any(each.repeats for each in columns if each.place in found.get("asset", ()))
            if completed("records", "asset", "started", *(() if repeated else ("part description restored",))):
                return KINDS["records"]
        # A column about replaced meters is full of words that would pass for repairs.
        if by_header.name == "readings" and "meter_replaced" not in found:
            if completed("records", "asset", "started", "part restored kind"):
                return KINDS["records"]
            if any(map(_tells_of_repairs, columns)):
                raise mapping.readings_or_records()
        is_bare_list = by_header.name == "kits" and not found.keys() & {"on_hand", "norm"}
        if set(mapping.missing(by_header, found, options)) <= {"unit", "type"} and not is_bare_list:
            return by_header
    is_dated_meter = mapping.candidates(KINDS["readings"], layout.header, options).keys() & _METERS
    if completed("records", "asset", "started", *(("part restored kind component",) if is_dated_meter else ())):
        return KINDS["records"]
    if by_header is KINDS["kits"] or completed("kits", "part", "on_hand norm"):
        return KINDS["kits"]
    if not by_header or by_header.name != "records" or "started" not in found:
        if completed("readings", "asset", "date", " ".join(_METERS)):
            return KINDS["readings"]
        if completed("assets", "asset", "type"):
            return KINDS["assets"]
    return by_header or mapping.kind_of(layout.header, options)


def _tells_of_repairs(column: Column) -> bool:
    """A list of readings may mention a replaced meter now and then. A log has words in most of its rows."""
    return column.is_mostly_filled and 3 * sum(bool(_REPAIR.search(each)) for each in column.texts) > len(column.texts)


def _hints(column: Column, field: str) -> bool:
    title = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", column.title).casefold()
    return bool(_HINTS[field].search(title)) and not _HINTS["other"].search(title)


def _hints_at_dates(column: Column, field: str) -> bool:
    return _hints(column, field) and column.holds_dates


def _hints_at_figures(column: Column, field: str) -> bool:
    return _hints(column, field) and column.holds_figures


class _Search:
    def __init__(self, kind: FileKind, layout: Layout, columns: list[Column], options: Options, known: Known) -> None:
        self._kind, self._columns, self._options, self._known = kind, columns, options, known
        self.found = mapping.candidates(kind, layout.header, options)
        used = {place for places in self.found.values() for place in places}
        self._free = [column for column in columns if column.place not in used and column.texts]
        self._guessed: set[str] = set()

    def guesses(self) -> Iterator[Guess]:
        yield from self._measure()
        yield from self._asset()
        yield from self._dates()
        for field in ("kind", "status", "state"):
            yield from self._take(field, partial(Column.holds_words_of, field=field))
        if not self._options.unit or self._kind.name != "kits":
            yield from self._take(
                "unit", lambda each: each.mostly(lambda name: not name.isdigit() and self._known.is_unit(name))
            )
        yield from {"records": self._of_log, "kits": self._of_stock}.get(self._kind.name, tuple)()
        if not self._options.type and (self._kind.name == "assets" or self._adds_assets()):
            yield from self._take("type", lambda each: each.holds_names and self._may_be_make(each))
            if self._kind.name == "assets" and "asset" in self.found:
                yield from self._take("type", lambda each: each.holds_names and _hints(each, "stocked"))
                yield from self._take("type", lambda each: each.holds_names and self._is_unknown(each), sure=False)

    def _adds_assets(self) -> bool:
        named = (each for each in self._columns if each.place in self.found.get("asset", ()))
        return self._options.create and not any(
            all(text.key(name) in self._known.assets for name in each.texts) for each in named
        )

    def _take(self, field: str, fits: Callable[[Column], object], sure: bool = True) -> Iterator[Guess]:
        """The first free column that fits. That others fit too is a reason to ask."""
        is_open = field in self._kind.fields and field not in (*self.found, *self._guessed, *self._options.columns)
        if is_open and (fitting := list(filter(fits, self._free))):
            self._free.remove(fitting[0])
            self._guessed.add(field)
            yield Guess(field, fitting[0], sure and len(fitting) == 1)

    def _release(self, field: str, is_wrong: Callable[[Column], bool]) -> None:
        """What a column holds outweighs a title that has two meanings."""
        named = [each for each in self._columns if [each.place] == self.found.get(field)]
        if named and field not in self._options.columns and is_wrong(named[0]):
            del self.found[field]
            self._free.insert(0, named[0])

    def _measure(self) -> Iterator[Guess]:
        if "measure" in self._kind.fields and "measure" not in self.found:
            self._release("unit", lambda each: each.holds_measures and not each.mostly(self._known.is_unit))
            yield from self._take("measure", lambda each: each.holds_measures)

    def _asset(self) -> Iterator[Guess]:
        if "plate" not in self._kind.fields:
            return
        is_vague = all(self._is_vague(each) for each in self._columns if each.place in self.found.get("asset", ()))
        if self._kind.name == "assets" or is_vague:
            if self._kind.name != "assets" and "plate" not in self.found:
                self._release("asset", lambda each: each.holds_makes_with_plates and not self._holds_assets(each))
            for guess in self._take("plate", lambda each: each.holds_plates or each.holds_makes_with_plates):
                self._release("asset", lambda each: self._is_vague(each) and each.holds_names)
                yield guess
        if "plate" not in self._guessed and not self._options.asset:
            yield from self._take("asset", lambda each: _hints(each, "asset") and self._holds_assets(each))
            yield from self._take("asset", self._holds_assets, sure=any(map(self._holds_long_numbers, self._free)))

    def _holds_assets(self, column: Column) -> bool:
        return not column.counts_rows and column.mostly(lambda each: text.key(each) in self._known.assets)

    def _holds_long_numbers(self, column: Column) -> bool:
        """Quantities may happen to equal short inventory numbers."""
        return column.mostly(lambda each: len(each) > 2) and self._holds_assets(column)

    def _is_vague(self, column: Column) -> bool:
        return text.squashed(column.title) in self._kind.vague_headers

    def _may_be_make(self, column: Column) -> bool:
        """Tells whether the column may hold the make, as «Vehicle» does beside a plate."""
        names_vehicle = self._kind.by_header.get(text.squashed(column.title)) == "asset" and self._is_vague(column)
        return _hints(column, "type") or (names_vehicle and not self._holds_assets(column))

    def _dates(self) -> Iterator[Guess]:
        for field in ("parts_arrived", "restored", "started", "in_service_to", "in_service_from"):
            yield from self._take(field, partial(_hints_at_dates, field=field))
        for field in ("started", "restored", "date"):
            yield from self._take(field, lambda each: each.holds_dates and self._is_unknown(each), sure=False)

    def _is_unknown(self, column: Column) -> bool:
        # In any other table, «Категорія» may well be the type, and «Діє з» a date.
        kinds = (kind for kind in KINDS.values() if kind.name != "requirements" or kind is self._kind)
        is_known = any(text.squashed(column.title) in kind.by_header for kind in kinds)
        return not is_known and not _HINTS["other"].search(column.title.casefold())

    def _of_log(self) -> Iterator[Guess]:
        if "part" not in self.found:
            self._release("quantity", lambda each: each.holds_names)
        yield from self._take("part", lambda each: _hints(each, "part") and each.holds_names)
        if "part" in (*self.found, *self._guessed):
            yield from self._take("quantity", partial(_hints_at_figures, field="quantity"))
        else:
            yield from self._take("part", lambda each: each.holds_parts, sure=False)
        if described := [each for each in self._free if _hints(each, "description") and each.holds_names]:
            self._release("description", self._is_vague)
        elif described := [each for each in self._free if _hints(each, "work") and each.holds_names]:
            self._release("description", lambda each: mapping.is_remark(each.title))
        yield from self._take("description", described[:1].__contains__)
        if "cause" not in (*self.found, *self._options.columns):
            # «Причина поломки» may be the description, and tell the cause as well.
            telling = (each for each in self._columns if _CAUSE.search(each.title) and each.tells_causes)
            yield from (Guess("cause", each, True) for each in islice(telling, 1))
        yield from self._take("odometer_km", partial(_hints_at_figures, field="odometer_km"), sure=False)

    def _of_stock(self) -> Iterator[Guess]:
        closing = [each for each in self._free if balances.is_closing_quantity(each.title) and each.holds_figures]
        if closing:
            self._release("on_hand", self._is_vague)
        yield from self._take("on_hand", lambda each: each in closing[-1:])
        for field in ("norm", "price"):
            yield from self._take(field, partial(_hints_at_figures, field=field))
        # The least stock to keep may be the norm, or only the point at which to order.
        yield from self._take("norm", partial(_hints_at_figures, field="least"), sure=False)
        yield from self._take(
            "on_hand",
            lambda each: _hints(each, "quantity") and each.holds_figures and not balances.is_stage(each.title),
        )
        yield from self._take(
            "part", lambda each: (_hints(each, "part") or _hints(each, "stocked")) and each.holds_names
        )
        if self._guessed & {"on_hand", "norm"} or self.found.keys() & {"on_hand", "norm"}:
            yield from self._take("part", lambda each: each.holds_names and self._is_unknown(each), sure=False)
        elif "part" in (*self.found, *self._guessed):
            yield from self._take(
                "on_hand", lambda each: each.holds_figures and self._is_unknown(each) and not each.counts_rows, False
            )
