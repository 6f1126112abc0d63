"""Searching through letter case, spacing and look-alike letters, on either database."""

import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from . import text

MAX_WORDS = 8


def search(rows: QuerySet[Any], sought: str, keys: Sequence[str], prose: Sequence[str] = ()) -> QuerySet[Any]:
    """Rows that have every word. `keys` are fields made by text.key or text.squashed; `prose` ones are as typed."""
    for word in text.tidy(sought).split()[:MAX_WORDS]:
        forms = {text.key(word), text.squashed(word)} - {""}
        # Neither database folds Cyrillic case, so the pattern spells out both.
        any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else re.escape(c) for c in word[:100])
        found = [Q(**{f"{field}__contains": form}) for field in keys for form in forms]
        found += [Q(**{f"{field}__regex": any_case}) for field in prose]
        rows = rows.filter(Q(*found, _connector=Q.OR))
    return rows
