"""The words that people use for each fixed set of values."""

import difflib

from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable

_WORDS = {
    "kind": {
        "failure": "repair|breakdown|corrective|corrective maintenance|unplanned repair|unscheduled repair|відмова"
        "|ремонт|поломка|отказ|вихід з ладу|поточний ремонт|позаплановий ремонт|аварійний ремонт|выход из строя"
        "|текущий ремонт|внеплановый ремонт|аварийный ремонт",
        "defect": "fault|malfunction|minor defect|несправність|дефект|неисправность|пошкодження|повреждение",
        "maintenance": "pm|service|preventive|preventive maintenance|planned maintenance|scheduled maintenance"
        "|servicing|то|то-1|то-2|то-3|сто|сезонне то|обслуговування|технічне обслуговування|сезонное то|обслуживание"
        "|техническое обслуживание|щто|ето|планове то|техобслуговування|планове обслуговування|сезонне обслуговування"
        "|сезонне технічне обслуговування|регламентні роботи|профілактика|плановое то|техобслуживание"
        "|плановое обслуживание|сезонное обслуживание|регламентные работы|профилактика",
    },
    "status": {
        "open": "in progress|under repair|opened|ongoing|in repair|відкрито|відкритий|у ремонті|в ремонті|триває"
        "|открыт|открыто|в ремонте|відкрита|в роботі|у роботі|на ремонті|ремонтується|виконується|не усунено"
        "|не виконано|открыта|в работе|на ремонте|выполняется|не устранено|не выполнено",
        "awaiting_parts": "waiting for parts|waiting parts|parts on order|очікує запасних частин|очікує запчастин"
        "|ожидает запчастей|очікує запчастини|очікує запасні частини|очікування запчастин|очікування запасних частин"
        "|чекає запчастин|ожидает запчасти|ожидание запчастей|ждет запчастей",
        "closed": "done|completed|finished|work finished|complete|fixed|repaired|resolved|restored|закрито|закритий"
        "|виконано|завершено|усунено|відновлено|закрыт|закрыто|выполнено|закрита|виконаний|завершений|усунена|усунуто"
        "|відремонтовано|роботи завершено|закрыта|выполнен|завершен|устранено|устранена|восстановлено|отремонтировано",
    },
    "store": {
        "object": "object kit|об’єктовий|об’єктовий комплект|объектовый|одиночний|одиночний комплект|зіп-о"
        "|объектовый комплект|одиночный|зип-о",
        "group": "group kit|груповий|груповий комплект|групповой|зіп-г|групповой комплект|зип-г",
        "warehouse": "склад|складський|складський запас|складской",
    },
    "level": {
        "state": "state reserve|державний|державний резерв|государственный|государственный резерв",
        "operational": "operational reserve|оперативний|оперативний резерв|оперативный|оперативный резерв",
        "departmental": "departmental reserve|відомчий|відомчий резерв|ведомственный|ведомственный резерв",
        "regional": "regional reserve|регіональний|регіональний резерв|региональный|региональный резерв",
        "local": "local reserve|місцевий|місцевий резерв|местный|местный резерв",
        "object": "object reserve|об’єктовий|об’єктовий резерв|объектовый|объектовый резерв",
    },
    "state": {
        "on_duty": "active|в оперативному розрахунку|у розрахунку|в розрахунку|в расчете|у оперативному розрахунку"
        "|оперативний розрахунок|в бойовому розрахунку|у бойовому розрахунку|бойовий розрахунок|на чергуванні"
        "|в боевом расчете|боевой расчет|в оперативном расчете|на дежурстве",
        "reserve": "in reserve|standby|резерв|у резерві|в резерві|в резерве|резервний|резервна|резервный",
        "laid_up": "mothballed|in storage|консервація|на консервації|на консервации|законсервовано|на зберіганні"
        "|консервация|на хранении",
    },
    "assumed": {"from": "", "to": "", "both": ""},
}
_MEANINGS = {
    field: {text.key(word): value for value, words in values.items() for word in (value, *words.split("|")) if word}
    for field, values in _WORDS.items()
}
_PIECES = {
    text.key(word)
    for word in ("шт", "штук", "штука", "штуки", "од", "одиниць", "ед", "ea", "each", "pc", "pcs", "piece", "pieces")
}


def meaning(field: str, word: str) -> str:
    if value := _MEANINGS[field].get(text.key(word)):
        return value
    raise Unreadable(
        _("This word is not known. Use one of: %(values)s; or say what it means, like --value “%(example)s”.")
        % {"values": ", ".join(_WORDS[field]), "example": f"{field}:{word[:40]}={next(iter(_WORDS[field]))}"}
    )


def nearest(field: str, word: str) -> list[str]:
    return [_MEANINGS[field][key] for key in difflib.get_close_matches(text.key(word), _MEANINGS[field], 1, 0.7)]


def measure(word: str) -> str:
    """Counted parts have no unit of measure."""
    return "" if text.key(word) in _PIECES else word
