"""What a sheet's name or title says about all its rows: whose card it is, which station's, what kind of work."""

import re
from collections.abc import Collection

from django.utils.translation import gettext as _

from apps.core import text

from . import vocabulary
from .contents import PLATE, STATION, Known
from .options import Options
from .outcome import Question
from .reading.layout import Layout

LEFT_OUT = "skip"
_INVENTORY_NUMBER = re.compile(r"\b(?:інв|инв|inv|asset)\w*\W*(?:(?:номер|number|no|n)\b)?\W*(\w[\w/-]*)", re.I)
_SERVICING = re.compile(r"\bТО\b|(?i:обслуговуван|обслуживан|servicing)")
_REPAIRS = re.compile(r"ремонт|відмов|несправ|полом|отказ|неисправ|repair|failure|breakdown", re.IGNORECASE)


def questions(
    sheet: Layout, alone: bool, fields: Collection[str], options: Options, known: Known
) -> dict[str, Question]:
    """Returns a question for each field that the table has no column for, but the sheet's name or title gives."""
    asked = {}
    if options.kind in ("records", "readings") and "asset" not in fields:
        asked["asset"] = _card(sheet, options, known)
    of_a_unit = options.kind in ("assets", "kits", "records", "requirements")
    if of_a_unit and "unit" not in fields and not (alone and options.unit):
        asked["unit"] = _station(sheet, known)
    if options.kind == "records" and "kind" not in fields and not alone:
        asked["kind"] = _servicing(sheet)
    return {field: question.answered(options.answers) for field, question in asked.items() if question}


def speaks_of_repairs(sheet: Layout) -> bool:
    return bool(_REPAIRS.search(" ".join([sheet.sheet, *sheet.title])))


def _card(sheet: Layout, options: Options, known: Known) -> Question | None:
    heading = " ".join([*sheet.title, sheet.sheet])
    marked = [*(each for each in _INVENTORY_NUMBER.findall(heading) if re.search(r"\d", each)), *PLATE.findall(heading)]
    words = [*marked, sheet.sheet, *([] if marked else re.split(r"[\s,;:()№]+", heading))]
    stored = [number for word in words if (number := known.assets.get(text.key(word)))]
    named = list(dict.fromkeys(stored or marked))
    given = known.assets.get(text.key(options.asset), options.asset)
    if not named or given in named:
        return None
    names = {"title": (" ".join(sheet.title) or sheet.sheet)[:100]}
    return Question(
        f"card:{sheet.sheet}" if sheet.sheet else "card",
        "asset",
        _("The rows under “%(title)s” name no asset. Which one are they about?") % names,
        [*((each, each) for each in (*named, given) if each), (LEFT_OUT, _("Leave this sheet out"))],
        taken=named[0],
        weight=len(sheet.rows),
    )


def _station(sheet: Layout, known: Known) -> Question | None:
    match = STATION.search(sheet.sheet)
    if not match and (sheet.sheet.isdigit() or not sheet.sheet or not known.is_unit(sheet.sheet)):
        return None
    name = match[0] if match and not known.is_unit(sheet.sheet) else sheet.sheet
    return Question(
        f"whose:{sheet.sheet}",
        "structure",
        _("The sheet “%(sheet)s” has no column for the unit. Whose is it?") % {"sheet": sheet.sheet},
        [(name, name), ("", _("The unit chosen for the whole file"))],
        blocking=False,
        taken=name,
    )


def _servicing(sheet: Layout) -> Question | None:
    """Asks what a sheet of servicing holds, since its records would otherwise count as failures for want of a kind."""
    if speaks_of_repairs(sheet) or not _SERVICING.search(" ".join([sheet.sheet, *sheet.title])):
        return None
    return Question(
        f"work:{sheet.sheet}",
        "structure",
        _("The sheet “%(sheet)s” has no column for the kind of work. What does it hold?") % {"sheet": sheet.sheet},
        [(kind, str(vocabulary.MEANINGS["kind"][kind])) for kind in ("maintenance", "failure")],
        blocking=False,
        taken="maintenance",
    )
