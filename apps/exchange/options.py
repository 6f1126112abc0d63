from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import text


@dataclass(frozen=True)
class Options:
    """What a person may say about a file. The command and the upload form both fill this in."""

    kind: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # field → header; an empty header leaves the field out
    values: dict[str, dict[str, str]] = field(default_factory=dict)  # field → text in the file → value
    unit: str = ""
    type: str = ""
    create: bool = False
    dates: str = ""
    decimal: str = ""
    encoding: str = ""
    sheet: str = ""
    skip_bad: bool = False
    dry_run: bool = False
    asset: str = ""  # of the rows that name none
    answers: dict[str, str] = field(default_factory=dict)  # a question's key → the value of the choice made
    # A table's key in its workbook → its own "kind" and "columns".
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)


def read_columns(pairs: Iterable[str]) -> dict[str, str]:
    """Parses lines of FIELD=COLUMN."""
    columns = {}
    for pair in pairs:
        name, equals, column = pair.partition("=")
        if not equals:
            raise ValidationError(_("Write “%(text)s” as FIELD=COLUMN, like started=Date.") % {"text": pair})
        columns[name.strip().lower()] = text.tidy(column)
    return columns


def read_answers(pairs: Iterable[str]) -> dict[str, str]:
    """Parses lines of KEY=VALUE."""
    answers = {}
    for pair in pairs:
        key, equals, value = pair.rpartition("=")
        if not equals:
            raise ValidationError(_("Write “%(text)s” as KEY=VALUE, as the question shows it.") % {"text": pair})
        answers[key] = value
    return answers


def read_values(rules: Iterable[str]) -> dict[str, dict[str, str]]:
    """Parses lines of FIELD:TEXT=VALUE."""
    values: dict[str, dict[str, str]] = {}
    for rule in rules:
        name, colon, rest = rule.partition(":")
        word, equals, value = rest.rpartition("=")
        if not (colon and equals):
            raise ValidationError(_("Write “%(text)s” as FIELD:TEXT=VALUE, like kind:other=defect.") % {"text": rule})
        values.setdefault(name.strip().lower(), {})[word] = value
    return values
