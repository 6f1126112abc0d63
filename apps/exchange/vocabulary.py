"""The words that people use for each fixed set of values."""

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable

_WORDS = {
    "kind": {
        "failure": "repair|breakdown|відмова|ремонт|поломка|отказ",
        "defect": "fault|несправність|дефект|неисправность",
        "maintenance": "pm|service|то|то-1|то-2|то-3|сто|сезонне то|обслуговування|технічне обслуговування"
        "|сезонное то|обслуживание|техническое обслуживание",
    },
    "status": {
        "open": "in progress|under repair|відкрито|відкритий|у ремонті|в ремонті|триває|открыт|открыто|в ремонте",
        "awaiting_parts": "очікує запасних частин|очікує запчастин|ожидает запчастей",
        "closed": "done|completed|finished|work finished|закрито|закритий|виконано|завершено|усунено|відновлено"
        "|закрыт|закрыто|выполнено",
    },
    "store": {
        "object": "object kit|об’єктовий|об’єктовий комплект|объектовый",
        "group": "group kit|груповий|груповий комплект|групповой",
        "warehouse": "склад",
    },
    "level": {
        "state": "державний|державний резерв|государственный",
        "operational": "оперативний|оперативний резерв|оперативный",
        "departmental": "відомчий|відомчий резерв|ведомственный",
        "regional": "регіональний|регіональний резерв|региональный",
        "local": "місцевий|місцевий резерв|местный",
        "object": "об’єктовий|об’єктовий резерв|объектовый",
    },
    "state": {
        "on_duty": "в оперативному розрахунку|у розрахунку|в розрахунку|в расчете",
        "reserve": "in reserve|резерв|у резерві|в резерві|в резерве",
        "laid_up": "консервація|на консервації|на консервации",
    },
    "assumed": {"from": "", "to": "", "both": ""},
}
_MEANINGS = {
    field: {text.key(word): value for value, words in values.items() for word in (value, *words.split("|")) if word}
    for field, values in _WORDS.items()
}
_PIECES = {text.key(word) for word in ("шт", "штук", "штука", "од", "ед", "pc", "pcs", "piece", "pieces")}


def meaning(field: str, word: str) -> str:
    if value := _MEANINGS[field].get(text.key(word)):
        return value
    raise Unreadable(
        _("This word is not known. Use one of: %(values)s; or say what it means, like --value “%(example)s”.")
        % {"values": ", ".join(_WORDS[field]), "example": f"{field}:{word[:40]}={next(iter(_WORDS[field]))}"}
    )


def measure(word: str) -> str:
    """Counted parts have no unit of measure."""
    return "" if text.key(word) in _PIECES else word
