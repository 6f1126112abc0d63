"""Searching through letter case, spacing and look-alike letters, on either database."""

import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from . import text

MAX_WORDS = 8
_APOSTROPHES = "'’ʼ`‘"


def _pattern(character: str) -> str:
    """Neither database folds Cyrillic case, so the pattern spells out both."""
    if character in _APOSTROPHES:
        return f"[{_APOSTROPHES}]"
    return f"[{character.lower()}{character.upper()}]" if character.isalpha() else re.escape(character)


def search(rows: QuerySet[Any], sought: str, keys: Sequence[str], prose: Sequence[str] = ()) -> QuerySet[Any]:
    """Rows that have every word. `keys` are fields made by text.key or text.squashed; `prose` ones are as typed."""
    for word in text.tidy(sought).split()[:MAX_WORDS]:
        forms = {text.key(word), text.squashed(word)} - {""}
        any_case = "".join(map(_pattern, word[:100]))
        found = [Q(**{f"{field}__contains": form}) for field in keys for form in forms]
        found += [Q(**{f"{field}__regex": any_case}) for field in prose]
        rows = rows.filter(Q(*found, _connector=Q.OR))
    return rows
