"""Fields for many numbers at once, as they come from a spreadsheet."""

import re
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import formats, numbers
from apps.methods.simulation import MIN_SIZE

MAX_LIVES, MAX_UNIFORMS, MAX_CELL, MAX_ERRORS = 10_000, 1000, 100, 5
SHORTEST, LONGEST = 1e-6, 1e9
_MARKED = re.compile(r"(.*[0-9])\s*([*+])|(.*[0-9])\s+([01]|[^\W\d]+)")
_YES, _NO = {"1", "yes", "true", "так", "істина"}, {"0", "no", "false", "ні", "хибність"}
_FAILED = {"f", "failed", "failure", "в", "відмова"}
_CENSORED = {"*", "+", "s", "c", "censored", "suspended", "running", "ц", "цензуровано", "працює"}
_HEADS_CENSORED = re.compile(r"censor|suspen|running|ценз|працю", re.IGNORECASE)


def _for_reader(value: float) -> str:
    plain = numbers.write_number(value)
    return plain.replace(".", ",") if formats.is_ukrainian() else plain


def _number(cell: str, mark: str | None) -> float:
    if len(cell) > MAX_CELL:
        raise numbers.Unreadable(_("This number has too many digits."))
    try:
        return float(numbers.read_number(cell, mark))
    except numbers.Ambiguous as error:
        raise numbers.Unreadable(f"{error} {_('Leave out the thousands separator.')}") from None


class Lives(NamedTuple):
    heading: str
    ages: list[float]
    failed: list[bool]

    def written(self, write: Any = numbers.write_number) -> str:
        lines = [write(age) + ("" if failed else "*") for age, failed in zip(self.ages, self.failed, strict=True)]
        return "\n".join([self.heading, *lines] if self.heading else lines)


class LivesField(forms.Field):
    """A life a line. The column's own numbers, not the reader's language, settle its decimal mark."""

    widget = forms.Textarea({"rows": 11, "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return value.written(_for_reader) if isinstance(value, Lives) else value

    def to_python(self, value: Any) -> Lives | None:
        lines = [(at, line) for at, line in enumerate(str(value or "").splitlines(), 1) if line.strip(" \t;\xa0")]
        # A mistyped first life starts with a digit, and must not pass for a heading.
        heading = re.split("[\t;]", lines.pop(0)[1]) if lines and re.match(r"\s*[^\W\d]", lines[0][1]) else [""]
        if len(lines) > MAX_LIVES:
            raise ValidationError(_("Enter at most %(most)s numbers.") % {"most": formats.number(MAX_LIVES)})
        if not lines:
            return None
        rows = [_cells(line) for _at, line in lines]
        proven = {numbers.decimal_mark_of(row[0][:MAX_CELL]) for row in rows} - {None}
        mark = proven.pop() if len(proven) == 1 else None
        yes, no = (_NO, _YES) if _HEADS_CENSORED.search("".join(heading[1:])) else (_YES, _NO)
        states = dict.fromkeys(_FAILED | yes, True) | dict.fromkeys(_CENSORED | no, False)
        # Where failures are marked, a blank could mean either.
        if not any(states.get(row[1]) for row in rows):
            states[""] = True
        ages, errors = [], []
        for (at, line), row in zip(lines, rows, strict=True):
            try:
                ages.append(_life(row, mark, states))
            except numbers.Unreadable as error:
                where = {"line": at, "text": " ".join(line[:30].split()), "problem": error}
                errors.append(_("Line %(line)s, “%(text)s”: %(problem)s") % where)
        if len(errors) > MAX_ERRORS:
            errors[MAX_ERRORS:] = [_("More lines with problems: %(count)s.") % {"count": len(errors) - MAX_ERRORS}]
        if errors:
            raise ValidationError(errors)
        return Lives(heading[0].strip()[:MAX_CELL], ages, [states[row[1]] for row in rows])


def _cells(line: str) -> list[str]:
    """The life, its mark, and whatever follows."""
    cells = [cell.strip().lower() for cell in re.split("[\t;]", line.rstrip(" \t;"))]
    if len(cells) == 1 and len(cells[0]) <= MAX_CELL and (marked := _MARKED.fullmatch(cells[0])):
        return [part for part in marked.groups() if part]
    return cells if len(cells) > 1 else [*cells, ""]


def _life(row: list[str], mark: str | None, states: dict[str, bool]) -> float:
    if len(row) > 2:
        raise numbers.Unreadable(_("Put one life on a line, with at most one more column."))
    age = _number(row[0], mark)
    if not SHORTEST <= age <= LONGEST:
        raise numbers.Unreadable(_("A life must be from 0.000001 to 1,000,000,000."))
    if row[1] not in states:
        raise numbers.Unreadable(_("Say how this life ended: 1 for a failure, 0 or * if it did not fail."))
    return age


class Uniforms(tuple[float, ...]):
    def written(self) -> str:
        return " ".join(map(numbers.write_number, self))


class UniformsField(forms.Field):
    """Random numbers in a row or a column."""

    widget = forms.Textarea({"rows": 2, "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(_for_reader, value)) if isinstance(value, Uniforms) else value

    def to_python(self, value: Any) -> Uniforms | None:
        cells = [cell for cell in re.split(r",?[\s;]+", str(value or "")) if cell]
        if not cells:
            return None
        if len(cells) > MAX_UNIFORMS:
            raise ValidationError(_("Enter at most %(most)s numbers.") % {"most": formats.number(MAX_UNIFORMS)})
        found = []
        for position, cell in enumerate(cells, 1):
            try:
                found.append(_number(cell, None))
            except numbers.Unreadable:
                found.append(0)
            if not 0 < found[-1] < 1:
                said = _("Number %(position)s, “%(text)s”, must be above 0 and below 1.")
                raise ValidationError(said % {"position": position, "text": cell[:30]})
        if len(set(found)) < MIN_SIZE:
            raise ValidationError(_("Enter at least three different numbers."))
        return Uniforms(found)
