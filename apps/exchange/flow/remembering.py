"""A person's answers about a header, kept for their next file with that header.

The unit, the type and the leave to add things are not kept: they are about one file, and the next may be another
station's.
"""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

from apps.core import text
from apps.units.models import User

from ..bad_rows import own_header
from ..models import RememberedMapping
from ..options import Options
from .words import Word


def key_of(header: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(map(text.key, own_header(header))).rstrip().encode()).hexdigest()


def recall(user: User, key: str) -> dict[str, Any]:
    found = RememberedMapping.objects.filter(user=user, header=key).first()
    return found.choices if found else {}


def remember(user: User, key: str, options: Options, asked: Iterable[Word]) -> bool:
    """Answers about words that this file lacks are kept. Returns whether there is anything to remember."""
    earlier = recall(user, key)
    asked_now = {(word["field"], text.key(word["text"])) for word in asked}
    values = {field: dict(words) for field, words in options.values.items()}
    for field, words in earlier.get("values", {}).items():
        for word, value in words.items():
            if (field, text.key(word)) not in asked_now:
                values.setdefault(field, {})[word] = value
    choices = {"kind": options.kind, "columns": options.columns, "values": values, "answers": options.answers}
    choices |= {name: getattr(options, name) or earlier.get(name, "") for name in ("dates", "decimal")}
    if not any(choices.values()):
        forget(user, key)
        return False
    RememberedMapping.objects.update_or_create(user=user, header=key, defaults={"choices": choices})
    return True


def forget(user: User, *keys: str) -> None:
    RememberedMapping.objects.filter(user=user, header__in=keys).delete()
