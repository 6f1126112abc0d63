"""Searching through letter case, spacing and look-alike letters, on either database."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import F, Lookup, Q, QuerySet

from . import text
from .paging import Ids

MAX_WORDS = 8
APOSTROPHES = "'’ʼ`‘"

# For a foreign key: the rows that it may point to, and their keys.
Related = Mapping[str, tuple[QuerySet[Any], Sequence[str]]]


def spellings(character: str) -> str:
    """Returns the characters that match this one. Neither database folds Cyrillic case, so both cases are listed."""
    if character in APOSTROPHES:
        return APOSTROPHES
    return character.lower() + character.upper() if character.isalpha() else ""


class _HasWord(Lookup[Any]):
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        field, params = self.process_lhs(compiler, connection)
        if connection.vendor == "sqlite":
            # REGEXP would call Python for every row.
            letters = (
                f"[{spellings(each) or each}]" if spellings(each) or each in "*?[" else each for each in self.rhs
            )
            return f"{field} GLOB %s", [*params, f"*{''.join(letters)}*"]
        letters = (f"[{spellings(each)}]" if spellings(each) else re.escape(each) for each in self.rhs)
        return f"{field} ~ %s", [*params, "".join(letters)]


class Word(NamedTuple):
    """The ways in which a row can have one word. `text` is what is sought in prose."""

    text: str
    in_keys: list[Q]
    in_prose: list[Any]

    @property
    def anywhere(self) -> Q:
        return Q(*self.in_keys, *self.in_prose, _connector=Q.OR) or Q(pk__in=[])


def search(
    rows: QuerySet[Any], sought: str, keys: Sequence[str], prose: Sequence[str] = (), related: Related | None = None
) -> QuerySet[Any]:
    """Rows that have every word. `keys` are fields made by text.key or text.squashed; `prose` ones are as typed.

    The tables in `related` are searched first, which spares a long table a join for each of its rows.
    """
    for word in words(sought, keys, prose, related):
        rows = rows.filter(word.anywhere)
    return rows


def words(sought: str, keys: Sequence[str], prose: Sequence[str] = (), related: Related | None = None) -> list[Word]:
    found = []
    for word in text.tidy(sought).split()[:MAX_WORDS]:
        in_keys = _in_keys(word, keys)
        for field, (others, their_keys) in (related or {}).items():
            matching = others.filter(Q(*_in_keys(word, their_keys), _connector=Q.OR)).order_by()
            if ids := list(matching.values_list("pk", flat=True)):
                in_keys.append(Q(**{f"{field}__in": Ids(ids)}))
        found.append(Word(word[:100], in_keys, [_HasWord(F(field), word[:100]) for field in prose]))
    return found


def _in_keys(word: str, keys: Sequence[str]) -> list[Q]:
    forms = {text.key(word), text.squashed(word)} - {""}
    return [Q(**{f"{field}__contains": form}) for field in keys for form in forms]
