"""Checking and importing an upload, and the report of it that its page is drawn from."""

import hashlib
from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from .. import bad_rows, cells, importing, mapping, sentences
from ..book import Book, Section
from ..columns import KINDS, LABELS
from ..models import Chunk, Upload
from ..options import Options
from ..outcome import BadFile, Outcome, Problem, Question, listed
from . import proposals, remembering
from .words import Words

_SAMPLE_ROWS, _MOST_COLUMNS, _PROBLEMS_SHOWN, _REPLACEMENTS_SHOWN = 5, 200, 100, 300
# An answer can bring new questions, as when a column is taken into use.
_ROUNDS_OF_PROPOSALS = 6
_KEPT_BETWEEN_CHECKS = ("keys", "recalled", "sheets", "proposed", "unnamed")
COUNTS = ("added", "updated", "unchanged", "bad_rows")


class Review:
    def __init__(self, upload: Upload, watcher: importing.Watcher) -> None:
        self._upload, self._watcher = upload, watcher
        self.options = Options(**upload.options)
        self.report: dict[str, Any] = dict(upload.report)
        self.bad_rows: bytes | None = None  # None leaves the stored file as it is
        self._seen = set(self.options.answers)
        self._book: Book

    def check(self) -> None:
        """Work out what an import would do. Where the file cannot be read, the report says why and what to ask."""
        earlier, self.bad_rows = self.report, b""
        self.report = {name: earlier[name] for name in _KEPT_BETWEEN_CHECKS if name in earlier}
        self.report |= {"asked": {}, "tables": []}
        try:
            self._check()
        except BadFile as error:
            self.fail(error.messages[0])

    def fail(self, message: str) -> None:
        self.report["failure"] = self._asking(message)
        self.report.pop("outcome", None)

    def store(self) -> Outcome:
        self._load()
        options = replace(self.options, skip_bad=bool(self.report["outcome"]["bad_rows"]))
        self.report["previewed"] = {name: self.report["outcome"][name] for name in COUNTS}
        return importing.import_book(self._book, self._upload.name, options, self._upload.user, self._watcher)

    def take(self, outcome: Outcome) -> None:
        self.report["outcome"] = {
            **{name: getattr(outcome, name) for name in (*COUNTS, "refused", "summary", "batch")},
            "tables": [each._asdict() | {"kind": str(KINDS[each.kind].label)} for each in outcome.tables],
            "created": [(str(label), len(names), listed(names, 50)) for label, names in outcome.created.items()],
            "notes": list(map(sentences.without_advice if outcome.stored else self._asking, outcome.notes)),
            "problems": [_with_place(self._on_page(each)) for each in outcome.problems[:_PROBLEMS_SHOWN]],
            "problems_not_shown": max(0, len(outcome.problems) - _PROBLEMS_SHOWN),
            "replacements": [_with_place(each) for each in outcome.replacements[:_REPLACEMENTS_SHOWN]],
            "replacements_not_shown": max(0, len(outcome.replacements) - _REPLACEMENTS_SHOWN),
            "bad_fields": list(Counter(problem.field for problem in outcome.problems)),
            "unanswered": len(outcome.unanswered),
        }
        for cause, example in {problem.cause: problem.value for problem in reversed(outcome.problems)}.items():
            self._asking(cause, example)
        places = [(each.sheet, each.row, each.field) for each in outcome.problems]
        refused = hashlib.sha256(repr(places).encode()).hexdigest()
        if refused != self.report.get("refused_cells"):
            content, format_ = bad_rows.of_book(self._book, list(map(self._on_page, outcome.problems)))
            self.report |= {"refused_cells": refused, "bad_rows_format": format_}
            self.bad_rows = content if outcome.problems else b""

    def _check(self) -> None:
        self._load()
        recalled = {} if "keys" in self.report else self._recall()
        said = self._words(recalled.get("values", self.options.values))
        self.options = replace(self.options, values=said)
        try:
            outcome = self._try_with_proposals(recalled)
        finally:
            self._describe()
            self._words(said)
        self.take(outcome)
        if recalled:
            own = self.options.kind or self.options.columns or self.options.tables or self.options.values
            self.report["recalled"] = bool(own or recalled["answers"] or self.options.dates or self.options.decimal)
        else:
            self.report["remembered"] = self._remember()

    def _try_with_proposals(self, recalled: dict[str, Any]) -> Outcome:
        for rounds_left in range(_ROUNDS_OF_PROPOSALS, -1, -1):
            outcome = None
            try:
                outcome = self._try()
                causes, questions = [(each.cause, each.field) for each in outcome.problems], outcome.questions
            except BadFile as error:
                failure, causes, questions = error, [(error.messages[0], "")], self._book.questions
            wanted = {(sentences.option_for(cause), field) for cause, field in set(causes)}
            shown = proposals.to_show(questions, self._seen)
            self.report["questions"] = list(map(_in_plain_values, shown))
            waiting = {each.key for each in questions} - {each.key for each in shown} - self._seen
            self.report["questions_waiting"] = len(waiting)
            # What the file itself shows about its dates and numbers outranks what was said about another file.
            formats = {name: recalled[name] for name, _field in wanted if name in ("dates", "decimal") and recalled}
            proposed = replace(self.options, **formats, **self._structure(wanted)) if rounds_left else self.options
            if proposed == self.options and rounds_left:
                proposed = replace(proposed, answers=proposed.answers | proposals.answers(shown, proposed.answers))
            if proposed == self.options:
                break
            self.options = proposed
            self._load()
        if outcome is None:
            raise failure
        return outcome

    def _structure(self, wanted: set[tuple[str, str]]) -> dict[str, Any]:
        """The person's unit for rows that name none, and leave to add what is new. Each is offered only once."""
        user, sections = self._upload.user, self._book.sections
        unknown = {field for option, field in wanted if option == "create"}
        lacks_unit = any(option == "unit" for option, _field in wanted) or any("unit" in _missing(s) for s in sections)
        if not (unknown or lacks_unit):
            return {}
        proposed: dict[str, Any] = {}
        if proposals.starts_from_nothing(user) and not self.options.unit:
            name = proposals.unit_named_in(line for each in sections for page in each.pages for line in page.title)
            self.report["unnamed"] = not name and not self.report.get("proposed")
            proposed = {"unit": name or _("My unit"), "create": True}
        elif (unit := proposals.own_unit(user)) and self.options.unit in ("", unit.code):
            if proposals.is_first_of_its_kind(unknown, unit, user):
                proposed = {"unit": unit.code, "create": True}
            elif lacks_unit:
                proposed = {"unit": unit.code}
        offered = self.report.get("proposed", [])
        self.report["proposed"] = sorted({*offered, *proposed})
        return {name: value for name, value in proposed.items() if name not in offered}

    def _try(self) -> Outcome:
        for section in self._book.sections:
            if unsettled := _unsettled(section):
                names = {"fields": listed(KINDS[section.options.kind].label_of(field) for field in unsettled)}
                sheet = f"«{section.key}»: " if len(self._book.sections) > 1 else ""
                raise BadFile(sheet + _("It is not clear which column holds: %(fields)s.") % names)
        options = replace(self.options, skip_bad=True, dry_run=True)
        return importing.import_book(self._book, self._upload.name, options, self._upload.user, self._watcher)

    def _content(self) -> bytes:
        content = b"".join(self._upload.read(Chunk.FILE))
        if len(content) != self._upload.size:
            raise BadFile(_("The file did not arrive whole. Load it again."))
        return content

    def _load(self) -> None:
        content = self._content()
        vars(self).pop("_book", None)  # two copies of a large file must not be in memory at once
        self._book = importing.load_book(content, self.options, self._upload.user)
        self.report["sheets"] = self._book.sheets

    def _recall(self) -> dict[str, Any]:
        """Applies what is remembered about the headers, the first time that they are seen, and returns the rest."""
        keys = self.report["keys"] = {each.key: remembering.key_of(each.layout.header) for each in self._book.sections}
        known = {table: said for table, key in keys.items() if (said := remembering.recall(self._upload.user, key))}
        if not known:
            return {}
        own = {table: {"kind": said["kind"], "columns": said["columns"]} for table, said in known.items()}
        own = {table: said for table, said in own.items() if any(said.values())}
        answers = {key: answer for said in known.values() for key, answer in said.get("answers", {}).items()}
        if own or answers:
            chosen = own.popitem()[1] if own and len(keys) == 1 else {"tables": own}
            self.options = replace(self.options, answers=answers, **chosen)
            self._load()
        recalled: dict[str, Any] = {"values": {}, "dates": "", "decimal": "", "answers": answers}
        for said in known.values():
            recalled |= {name: said[name] for name in ("dates", "decimal") if said.get(name)}
            for field, words in said["values"].items():
                recalled["values"].setdefault(field, {}).update(words)
        return recalled

    def _remember(self) -> bool:
        keys, kept = self.report["keys"], False
        # Only where the person overruled a proposal. The other topics are about one file's rows.
        about_columns = (each for each in self.report["questions"] if each["topic"] == "column")
        answers = {each["key"]: each["taken"] for each in about_columns if each["taken"] != each["choices"][0][0]}
        for table, key in keys.items():
            own: dict[str, Any] = {"answers": answers}
            own |= {} if len(keys) == 1 else {"kind": "", "columns": {}, **self.options.tables.get(table, {})}
            kept |= remembering.remember(self._upload.user, key, replace(self.options, **own), self.report["words"])
        return kept

    def _words(self, said: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        """Returns those of the answers that still hold."""
        words = Words(self._book.sections, self._upload.user)
        said = words.applicable(said)
        self.report["words"], self.report["words_waiting"] = words.to_show(said)
        self.report["fleet"] = words.fleet_to_choose_from()
        return said

    def _describe(self) -> None:
        if not hasattr(self, "_book"):
            return
        self.report["rows"] = sum(len(section.layout.rows) for section in self._book.sections)
        for section in self._book.sections:
            layout, header = section.layout, section.layout.header[:_MOST_COLUMNS]
            rows = ([*row, *[""] * len(header)][: len(header)] for row in islice(layout.rows, _SAMPLE_ROWS))
            self.report["tables"].append(
                {
                    "key": section.key,
                    "sheets": section.sheets,
                    "kind": section.options.kind,
                    "header": header,
                    "sample": [[cells.shown(cell)[:60].replace("\0", "") for cell in row] for row in rows],
                    "rows": len(layout.rows),
                    "found": section.found,
                    "in_force": section.options.columns,
                    "unsettled": _unsettled(section),
                }
            )
            self.report["asked"] |= {name: "" for name in _missing(section) if name in ("unit", "type", "asset")}
        for note in (*self._book.notes, *(note for each in self._book.sections for note in each.layout.notes)):
            self._asking(note)

    def _asking(self, message: str, example: str = "") -> str:
        if option := sentences.option_for(message):
            self.report["asked"][option] = example
        return sentences.in_page_words(message)

    def _on_page(self, problem: Problem) -> Problem:
        tables = [each for each in self.report["tables"] if problem.sheet in ("", *each["sheets"])]
        lacks_column = problem.field in LABELS and not any(problem.field in each["found"] for each in tables)
        column = str(LABELS[problem.field]) if lacks_column else problem.column
        return problem._replace(column=column, cause=sentences.in_page_words(problem.cause))


def _missing(section: Section) -> list[str]:
    kind = KINDS.get(section.options.kind)
    lacking = mapping.missing(kind, section.found, section.options) if kind else []
    return [field for field in lacking if field not in section.facts]


def _unsettled(section: Section) -> list[str]:
    return _missing(section) + [field for field, places in section.found.items() if len(places) != 1]


def _with_place(row: Any) -> dict[str, Any]:
    return {name: str(value) for name, value in row._asdict().items()} | {"row": int(row.row), "place": row.place}


def _in_plain_values(question: Question) -> dict[str, Any]:
    choices = [(value, str(label)) for value, label in question.choices]
    return question._replace(text=str(question.text), choices=choices, weight=float(question.weight))._asdict()
