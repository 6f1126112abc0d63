"""A message ends by naming the command's option that would settle it. A page asks a question in its place."""

import re
from functools import lru_cache

from django.utils.translation import gettext_lazy as _

_ON_A_PAGE = {
    "kind": _("Choose what the file holds."),
    "map": _("Choose which column holds what."),
    "value": _("Say what it means, or correct it in the file."),
    "unit": _("Choose a unit for the rows that name none."),
    "type": _("Name the equipment type for the rows that name none."),
    "asset": _("Name the asset that the file is about."),
    "answer": _("Answer the question about this row."),
    "create": _("Choose which one is meant, or have it added."),
    "dates": _("Say how the dates are written."),
    "decimal": _("Say which mark stands before a fraction."),
    "encoding": _("If letters look wrong, choose another encoding."),
    "sheet": _("Choose the sheet."),
}
_FLAG = re.compile(rf"(?<!\S)--({'|'.join(_ON_A_PAGE)})\b")


@lru_cache(maxsize=1000)
def _split(message: str) -> tuple[str, str]:
    if not (flag := _FLAG.search(message)):
        return message, ""
    return message[: message.rfind(". ", 0, flag.start()) + 1], flag[1]


def option_for(message: str) -> str:
    return _split(message)[1]


def without_advice(message: str) -> str:
    """The message without its advice, which is of no use once the file is stored."""
    return _split(message)[0]


def in_page_words(message: str) -> str:
    cause, option = _split(message)
    return f"{cause} {_ON_A_PAGE[option]}".strip() if option else cause
