"""A file as its tables: the sheets with one header together, each table's kind and columns, in the order of import."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.utils.translation import gettext as _

from apps.core import text
from apps.units.models import Actor

from . import cells, mapping, recognising, sheet_facts
from .columns import KINDS
from .contents import Column, Known
from .options import Options
from .outcome import BadFile, Question, listed
from .reading import layout as layouts
from .reading.layout import Layout
from .sheet_facts import LEFT_OUT

# The stock list comes before the log, so that parts take the storekeeper's names and not the mechanic's.
_ORDER = ("units", "assets", "kits", "readings", "records", "requirements", "")
_SIGNS_OF_A_LOG = {"kind", "component", "part", "restored", "record", "status"}


@dataclass
class Section:
    """The sheets with one header."""

    key: str
    pages: list[Layout]
    options: Options
    names_sheets: bool = False
    failure: str = ""
    questions: list[Question] = field(default_factory=list)
    # Field → sheet → what the sheet's name or title gives for all its rows.
    facts: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def sheets(self) -> list[str]:
        return [page.sheet for page in self.pages if page.sheet]

    @cached_property
    def layout(self) -> Layout:
        return layouts.joined(self.pages) if self.names_sheets else self.pages[0]

    @property
    def found(self) -> dict[str, list[int]]:
        kind = KINDS.get(self.options.kind)
        return mapping.candidates(kind, self.pages[0].header, self.options) if kind else {}


@dataclass
class Book:
    sheets: list[str]
    sections: list[Section]
    notes: list[str]
    questions: list[Question]


def read(content: bytes, options: Options, user: Actor) -> Book:
    recognise = mapping.recogniser(options)
    names, pages, notes = layouts.load(content, options, recognise)
    by_header = defaultdict(list)
    for page in pages:
        by_header["\n".join(map(text.key, page.header)).rstrip()].append(page)
    groups = sorted(by_header.values(), key=lambda group: -recognise(group[0].header))
    tables = [group for group in groups if recognise(group[0].header) > 1]
    tables = tables or [max(groups, key=lambda group: (recognise(group[0].header), len(group[0].rows)))]
    others = [group for group in groups if all(group is not each for each in tables) and _is_tabular(group[0])]
    known, several = Known(user), len(tables) > 1
    sections = [_section(group, options, shared=several) for group in tables]
    _require_columns(sections, options)
    sections += [_section(group, options, shared=True) for group in others]
    # The lists go first, as the other sheets are recognised by what they name.
    for section in sorted(sections, key=lambda each: not _looks_like_a_list(each)):
        _settle(section, known, alone=len(sections) == 1 and len(section.pages) == 1)
    if several and options.kind:
        sections = _of_kind(sections, options.kind)
    questions: list[Question] = []
    if len(sections) > 1:
        is_sure = {id(section): any(section.pages[0] is group[0] for group in tables) for section in sections}
        readable = [each for each in sections if is_sure[id(each)] and not _is_unreadable(each)] or sections[:1]
        sections = [
            each
            for each in sections
            if (len(readable) == 1 and each is readable[0]) or _is_wanted(each, is_sure[id(each)], questions)
        ]
    questions += [question for section in sections for question in section.questions]
    sections = [section for section in sections if section.pages]
    if not sections:
        raise BadFile(_("Every sheet was left out, so there is nothing to import."))
    sections.sort(key=lambda each: (_ORDER.index(each.options.kind), names.index(each.key) if each.key else 0))
    taken = [name for section in sections for name in section.sheets]
    for section in sections:
        section.names_sheets = len(taken) > 1
    return Book(names, sections, [*_sheets_read(names, taken), *notes], questions)


def _sheets_read(names: list[str], taken: list[str]) -> list[str]:
    if not (others := listed((name for name in names if name not in taken), 100)):
        return []
    if len(taken) == 1:
        return [_("Read the sheet “%(name)s”, and not: %(others)s.") % {"name": taken[0], "others": others}]
    return [_("These sheets were not read: %(names)s.") % {"names": others}]


def _is_tabular(page: Layout) -> bool:
    return sum(map(bool, page.header)) > 2 and bool(page.rows)


def _section(pages: list[Layout], options: Options, shared: bool) -> Section:
    """Builds one table's section. If the options are `shared` by several tables, it takes only the columns it has."""
    key, kind, columns = pages[0].sheet, options.kind, options.columns
    if shared:
        titles = {"", *map(text.key, pages[0].header)}
        kind, columns = "", {name: title for name, title in columns.items() if text.key(title) in titles}
    own = options.tables.get(key, {})
    chosen = replace(options, kind=own.get("kind") or kind, columns=columns | own.get("columns", {}))
    if shared and (header_kind := chosen.kind or mapping.likely_kind(pages[0].header, chosen)):
        fields = KINDS[header_kind].fields
        chosen = replace(chosen, columns={name: title for name, title in chosen.columns.items() if name in fields})
    return Section(key, pages, chosen)


def _require_columns(sections: list[Section], options: Options) -> None:
    for name, title in options.columns.items():
        if all(name not in section.options.columns for section in sections):
            raise BadFile(
                _("No sheet has a column “%(title)s” that could be “%(field)s”. To name one by number, give --sheet.")
                % {"title": title, "field": name}
            )


def _looks_like_a_list(section: Section) -> bool:
    return (section.options.kind or mapping.likely_kind(section.pages[0].header, section.options)) in _ORDER[:2]


def _settle(section: Section, known: Known, alone: bool) -> None:
    whole = layouts.joined(section.pages) if section.pages[1:] else section.pages[0]
    try:
        section.options, section.questions = recognising.recognise(whole, section.key, section.options, known)
        _take_facts(section, known, alone)
        if not section.pages:
            return
        options = replace(section.options, values={})
        places = mapping.positions(KINDS[options.kind], whole.header, options, section.facts)
    except BadFile as error:
        section.failure = error.messages[0]
        places = {name: found[0] for name, found in section.found.items() if found}
    if section.options.kind == "assets" and not alone:
        _learn_assets(whole, places, known)
    elif section.options.kind == "records" and section.pages[1:] and not section.failure:
        _ask_about_copies(section, sorted(places.values()))


def _take_facts(section: Section, known: Known, alone: bool) -> None:
    found = section.found
    for page in list(section.pages):
        for name, question in sheet_facts.questions(page, alone, found, section.options, known).items():
            section.questions.append(question)
            if question.taken == LEFT_OUT:
                section.pages = [each for each in section.pages if each is not page]
            elif question.taken:
                section.facts.setdefault(name, {})[page.sheet] = question.taken


def _learn_assets(fleet: Layout, places: dict[str, int], known: Known) -> None:
    for row in fleet.rows:
        said = {name: text.tidy(cells.shown(row[at])) for name, at in places.items() if at < len(row)}
        names = [name for name in (said.get("asset"), said.get("plate")) if name]
        for name in names:
            known.assets.setdefault(text.key(name), names[0])
        known.units.update([text.key(said["unit"])] if said.get("unit") else [])


def _ask_about_copies(section: Section, places: list[int]) -> None:
    """A copy of a sheet, a summary of the year or a repair carried into the next month would count twice."""
    earlier = Counter[tuple[object, ...]]()
    for position, page in enumerate(section.pages):
        facts = [said.get(page.sheet) for said in section.facts.values()]
        own, copies = Counter[tuple[object, ...]](), []
        for index, row in enumerate(page.rows):
            values = (*facts, *(row[at] if at < len(row) else "" for at in places))
            own[values] += 1
            if own[values] <= earlier[values]:
                copies.append(index)
        earlier |= own
        if not copies:
            continue
        names = {"sheet": page.sheet, "rows": listed(page.numbers[index] for index in copies)}
        question = Question(
            f"copies:{page.sheet}",
            "repair",
            _("On the sheet “%(sheet)s” these rows repeat rows of an earlier sheet: %(rows)s.") % names,
            [("same", _("The same repairs: take them once")), ("separate", _("Other repairs: take them all"))],
            taken="same",
            weight=len(copies),
        ).answered(section.options.answers)
        section.questions.append(question)
        if question.taken == "same":
            section.pages[position] = page.without(set(copies))


def _of_kind(sections: list[Section], kind: str) -> list[Section]:
    if chosen := [section for section in sections if section.options.kind == kind]:
        return chosen
    names = {"kind": KINDS[kind].label, "names": listed(section.key for section in sections)}
    raise BadFile(_("No sheet was recognised as “%(kind)s”: %(names)s. Choose one with --sheet.") % names)


def _is_unreadable(section: Section) -> bool:
    """A table that lacks only its unit or its type is plainly meant to be read."""
    if not section.failure or not section.pages:
        return False
    kind, found = KINDS.get(section.options.kind), section.found
    if not kind or (kind.name == "kits" and not found.keys() & {"on_hand", "norm"}):
        return True
    return not set(mapping.missing(kind, found, section.options)) <= {"unit", "type", *section.facts}


def _is_wanted(section: Section, is_sure: bool, questions: list[Question]) -> bool:
    """Decides whether to import one table among several. A garage also keeps sheets of fuel, drivers and totals."""
    if not section.pages or section.options.tables.get(section.key, {}).get("kind"):
        return True
    page, found = section.pages[0], section.found
    names = {"sheets": listed(section.sheets), "header": listed((title[:40] for title in page.header if title), 8)}
    if _is_unreadable(section):
        is_dated = any(Column(page, at).holds_dates for at in range(min(len(page.header), 100)))
        matters = is_dated or "part" in found
        if not (matters or is_sure):
            return False
        sentence = _("The table on “%(sheets)s” was not recognised. Its columns: %(header)s.") % names
        proposed = LEFT_OUT
    else:
        is_log = found.keys() & _SIGNS_OF_A_LOG or sheet_facts.speaks_of_repairs(page)
        is_log = is_log or "kind" in section.facts or mapping.is_plain(KINDS["records"], page.header, found)
        doubtful = {"records": not is_log, "kits": not found.keys() & {"on_hand", "norm"}}.get(section.options.kind)
        if is_sure and not doubtful:
            return True
        names["kind"] = str(KINDS[section.options.kind].label)
        sentence = _("Does “%(sheets)s” hold “%(kind)s”? Its columns: %(header)s.") % names
        matters, proposed = True, LEFT_OUT if doubtful else "read"
    choices = [("read", _("Read this sheet")), (LEFT_OUT, _("Leave this sheet out"))]
    choices.sort(key=lambda choice: choice[0] != proposed)
    question = Question(f"sheet:{section.key}", "structure", sentence, choices, matters, proposed, len(page.rows))
    questions.append(question.answered(section.options.answers))
    return questions[-1].taken != LEFT_OUT
