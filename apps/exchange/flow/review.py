"""Checking and importing an upload, and the report of it that its page is drawn from."""

import hashlib
from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from .. import bad_rows, cells, importing, mapping, sentences
from ..columns import LABELS, FileKind
from ..models import Chunk, Upload
from ..options import Options
from ..outcome import BadFile, Outcome, Problem, listed
from ..reading import workbooks
from ..reading.layout import Layout
from . import remembering
from .words import Words

_SAMPLE_ROWS, _MOST_COLUMNS, _PROBLEMS_SHOWN = 5, 200, 100
COUNTS = ("added", "updated", "unchanged", "bad_rows")


class Review:
    def __init__(self, upload: Upload, watcher: importing.Watcher) -> None:
        self._upload, self._watcher = upload, watcher
        self.options = Options(**upload.options)
        self.report: dict[str, Any] = dict(upload.report)
        self.bad_rows: bytes | None = None  # None leaves the stored file as it is
        self._layout: Layout

    def check(self) -> None:
        """Work out what an import would do. Where the file cannot be read, the report says why and what to ask."""
        earlier, self.bad_rows = self.report, b""
        self.report = {name: earlier[name] for name in ("key", "recalled", "sheets") if name in earlier}
        self.report["asked"] = {}
        try:
            self._check()
        except BadFile as error:
            self.fail(error.messages[0])

    def fail(self, message: str) -> None:
        self.report["failure"] = self._asking(message)
        self.report.pop("outcome", None)

    def store(self) -> Outcome:
        self._layout = importing.load(self._content(), self.options)
        options = replace(self.options, skip_bad=bool(self.report["outcome"]["bad_rows"]))
        self.report["previewed"] = {name: self.report["outcome"][name] for name in COUNTS}
        return importing.import_table(self._layout, self._upload.name, options, self._upload.user, self._watcher)

    def take(self, outcome: Outcome) -> None:
        self.report["outcome"] = {
            **{name: getattr(outcome, name) for name in (*COUNTS, "refused", "summary", "batch")},
            "created": [(str(label), len(names), listed(names, 50)) for label, names in outcome.created.items()],
            "notes": list(map(sentences.without_advice if outcome.stored else self._asking, outcome.notes)),
            "problems": [self._on_page(problem)._asdict() for problem in outcome.problems[:_PROBLEMS_SHOWN]],
            "problems_not_shown": max(0, len(outcome.problems) - _PROBLEMS_SHOWN),
            "bad_fields": list(Counter(problem.field for problem in outcome.problems)),
        }
        for cause, example in {problem.cause: problem.value for problem in reversed(outcome.problems)}.items():
            self._asking(cause, example)
        refused = hashlib.sha256(repr([(each.row, each.field) for each in outcome.problems]).encode()).hexdigest()
        if refused != self.report.get("refused_cells"):
            rows = bad_rows.table(self._layout, map(self._on_page, outcome.problems))
            self.report |= {"refused_cells": refused, "bad_rows_format": bad_rows.best_format(rows)}
            self.bad_rows = bad_rows.write(rows, self.report["bad_rows_format"]) if outcome.problems else b""

    def _check(self) -> None:
        user, recalled = self._upload.user, self._load()
        kind = mapping.kind_of(self._layout.header, self.options)
        places = self._map(kind)
        words = Words(self._layout, kind.name, places, user)
        self.options = replace(self.options, values=words.applicable(recalled.get("values", self.options.values)))
        self.report["words"], self.report["words_waiting"] = words.to_show(self.options.values)
        self._require_columns(kind)
        outcome = self._try()
        # What the file itself shows about its dates and numbers outranks what was said about another file.
        open_questions = {sentences.option_for(problem.cause) for problem in outcome.problems}
        if answers := {name: recalled[name] for name in open_questions & {"dates", "decimal"} if recalled.get(name)}:
            self.options = replace(self.options, **answers)
            outcome = self._try()
        self.take(outcome)
        if recalled:
            applied = self.options.kind or self.options.columns or self.options.values or answers
            self.report["recalled"] = bool(applied)
        else:
            self.report["remembered"] = remembering.remember(
                user, self.report["key"], self.options, self.report["words"]
            )

    def _try(self) -> Outcome:
        options = replace(self.options, skip_bad=True, dry_run=True)
        return importing.import_table(self._layout, self._upload.name, options, self._upload.user, self._watcher)

    def _content(self) -> bytes:
        content = b"".join(self._upload.read(Chunk.FILE))
        if len(content) != self._upload.size:
            raise BadFile(_("The file did not arrive whole. Load it again."))
        return content

    def _load(self) -> dict[str, Any]:
        """Returns what is remembered about the header, the first time that it is seen."""
        content, recalled = self._content(), {}
        try:
            self._layout = importing.load(content, self.options)
        except BadFile as error:
            if sentences.option_for(error.messages[0]) == "sheet":
                self.report["sheets"] = workbooks.sheet_names(content, self.options.encoding)
            raise
        if "sheets" not in self.report and self._layout.notes:  # a note names any sheets that were not read
            self.report["sheets"] = workbooks.sheet_names(content, self.options.encoding)
        if "key" not in self.report:
            self.report["key"] = remembering.key_of(self._layout.header)
            if recalled := remembering.recall(self._upload.user, self.report["key"]):
                self.options = replace(self.options, kind=recalled["kind"], columns=recalled["columns"])
                if self.options.columns:  # they help to tell the header from the rows around it
                    self._layout = importing.load(content, self.options)
        header = self._layout.header[:_MOST_COLUMNS]
        rows = ([*row, *[""] * len(header)][: len(header)] for row in islice(self._layout.rows, _SAMPLE_ROWS))
        sample = [[cells.shown(cell)[:60].replace("\0", "") for cell in row] for row in rows]
        self.report |= {"header": header, "sample": sample, "rows": len(self._layout.rows)}
        for note in self._layout.notes:
            self._asking(note)
        return recalled

    def _map(self, kind: FileKind) -> dict[str, int]:
        header = self._layout.header
        found = mapping.candidates(kind, header, self.options)
        self.report |= {"kind": kind.name, "found": found}
        return {field: places[0] for field, places in found.items() if len(places) == 1}

    def _require_columns(self, kind: FileKind) -> None:
        found = self.report["found"]
        missing = [field for field in kind.required if field not in found and not getattr(self.options, field, "")]
        unclear = [field for field, places in found.items() if len(places) != 1]
        if unsettled := missing + unclear:
            self.report["unsettled"] = unsettled
            self.report["asked"] |= {name: "" for name in ("unit", "type") if name in missing}
            names = {"fields": listed(LABELS[field] for field in unsettled)}
            raise BadFile(_("It is not clear which column holds: %(fields)s.") % names)

    def _asking(self, message: str, example: str = "") -> str:
        if option := sentences.option_for(message):
            self.report["asked"][option] = example
        return sentences.in_page_words(message)

    def _on_page(self, problem: Problem) -> Problem:
        lacks_column = problem.field in LABELS and problem.field not in self.report["found"]
        column = str(LABELS[problem.field]) if lacks_column else problem.column
        return problem._replace(column=column, cause=sentences.in_page_words(problem.cause))
