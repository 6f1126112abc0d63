"""The words that people use for each fixed set of values."""

import difflib
import re
from functools import cache

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from apps.core import text
from apps.core.numbers import Unreadable

from .meanings import MEANINGS

_YES, _NO = "y|1|true|так|да", "n|0|false|ні|нет"
# Besides these words, a value is known by its own name and by its label in each language.
_WORDS = {
    "kind": {
        "failure": "repair|breakdown|corrective|corrective maintenance|unplanned repair|unscheduled repair|відмова"
        "|ремонт|поломка|отказ|вихід з ладу|поточний ремонт|позаплановий ремонт|аварійний ремонт|выход из строя"
        "|текущий ремонт|внеплановый ремонт|аварийный ремонт|пр",
        "defect": "fault|malfunction|minor defect|несправність|дефект|неисправность|пошкодження|повреждение",
        "maintenance": "pm|service|preventive|preventive maintenance|planned maintenance|scheduled maintenance"
        "|servicing|то|то-1|то-2|то-3|сто|сезонне то|обслуговування|технічне обслуговування|сезонное то|обслуживание"
        "|техническое обслуживание|щто|ето|планове то|техобслуговування|планове обслуговування|сезонне обслуговування"
        "|сезонне технічне обслуговування|регламентні роботи|профілактика|плановое то|техобслуживание"
        "|плановое обслуживание|сезонное обслуживание|регламентные работы|профилактика",
    },
    "cause": {
        "wear": "fault|wear and tear|worn|worn out|normal wear|ageing|aging|technical fault|mechanical failure|знос"
        "|зношення|зношування|спрацювання|природний знос|фізичний знос|експлуатаційний знос|експлуатаційна|старіння"
        "|несправність|технічна несправність|поломка|износ|естественный износ|физический износ|эксплуатационная"
        "|старение|неисправность|техническая неисправность|износ или неисправность",
        "accident": "road accident|traffic accident|crash|collision|rta|rtc|mva|дтп|аварія|пригода|зіткнення"
        "|дорожньо-транспортна пригода|нещасний випадок|перекидання|авария|столкновение|опрокидывание"
        "|дорожно-транспортное происшествие|несчастный случай",
        "combat": "battle damage|war damage|war|shelling|shrapnel|mine|drone|бойове|бойова|бойові|бойові пошкодження"
        "|бойові дії|обстріл|уламки|міна|підрив|дрон|бпла|приліт|війна|боевое|боевое повреждение|боевые повреждения"
        "|боевые действия|обстрел|осколки|мина|подрыв|прилет|война",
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
    "second_hand": {"yes": f"{_YES}|used|second-hand|вживана|вживаний|б/в|б/у", "no": f"{_NO}|new|нова|новий"},
    "meter_replaced": {
        "odometer_km": "спідометр|спидометр|km|км",
        "engine_hours": "engine hours|hour meter|мотогодини|моточасы",
        "both": "обидва|оба",
        "yes": f"{_YES}|replaced|замінено|заменен",
        "no": _NO,
    },
    "assumed": {"from": "", "to": "", "both": ""},
}
# What tells a cause inside a sentence. «Уламки» or «аварія» there may as well be of a broken bearing.
_CAUSE_PHRASES = {
    cause: re.compile(rf"(?<![^\W\d_])(?:{words})")
    for cause, words in {
        "combat": r"(?:арт)?обстр[іе]л|(?:бойов|боев|воєнн|военн)\w+ (?:пошкодж|ушкодж|уражен|поврежд|ді[йїя]|действ)"
        r"|уламков|осколков|осколочн|(?:вибухов|взрывн)\w+ (?:хвил|волн)|(?:ракетн|авіа|авиа)\w* ?удар|шахед"
        r"|(?:удар|атак|влучан|попадан|скид|сброс|уламк|осколк)\w* (?:[\w-]+ )?"
        r"(?:fpv|фпв|дрон|бпла|снаряд|ракет|мін[иі]\b|мины\b)|на м[іи]н[іеу]\b|збройн\w+ агрес"
        r"|shelling|shelled|shrapnel|gunfire|(?:combat|battle|war) damage|(?:drone|missile|air) ?(?:strike|attack)"
        r"|land ?mine|enemy (?:fire|action)",
        "accident": r"дтп\b|дорожн\w+.транспортн|зіткнен|столкновен|accident\b|collision\b|collided",
        "wear": r"знос|зношен|износ|изношен|wear\b|worn\b",
    }.items()
}
_DENIAL = re.compile(
    r"\b(?:не|ні|без|нет|not?|non|without)[ -](?:(?:через|внаслідок|від|от|из-за|an?|by|from|due to|related to"
    r"|(?:пов.?язан|связан)\w+ (?:з|із|с)|було|было) )*$"
)
_PIECES = {
    text.key(word)
    for word in ("шт", "штук", "штука", "штуки", "од", "одиниць", "ед", "ea", "each", "pc", "pcs", "piece", "pieces")
}
_OTHER_MEASURES = {
    text.key(word)
    for word in re.split(
        " ",
        "л мл літр літри літрів литр кг г т м см мм м2 м3 пог.м м.п. компл комплект к-т кт ком пара пар пари уп упак "
        "упаковка пач пачка набір набор рул рулон l ml litre litres liter liters kg g t m set sets kit pair pairs pack",
    )
}


def in_every_language(label: StrOrPromise) -> list[str]:
    spellings = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            spellings.append(str(label))
    return spellings


@cache
def _meanings(field: str) -> dict[str, str]:
    labels, usual = MEANINGS.get(field, {}), _WORDS.get(field, {})
    return {
        text.key(word): value
        for value in {**usual, **labels}
        for word in (value, *usual.get(value, "").split("|"), *in_every_language(labels.get(value, "")))
        if word
    }


def meaning(field: str, word: str) -> str:
    if value := _meanings(field).get(text.key(word)):
        return value
    if field == "cause":
        return cause_in(word) or "wear"
    values = list(dict.fromkeys(_meanings(field).values()))
    raise Unreadable(
        _("This word is not known. Use one of: %(values)s; or say what it means, like --value “%(example)s”.")
        % {"values": ", ".join(values), "example": f"{field}:{word[:40]}={values[0]}"}
    )


def cause_in(written: str) -> str | None:
    """The cause that a word or a sentence names, unless it denies it, as «не ДТП» does."""
    if value := _meanings("cause").get(text.key(written)):
        return value
    sentence = text.tidy(written[:1000]).casefold()
    for cause, phrase in _CAUSE_PHRASES.items():
        if any(not _DENIAL.search(sentence[: found.start()]) for found in phrase.finditer(sentence)):
            return cause
    return None


def is_known(field: str, word: str) -> bool:
    return text.key(word) in _meanings(field)


def is_measure(word: str) -> bool:
    return text.key(word) in _PIECES or text.key(word) in _OTHER_MEASURES


def nearest(field: str, word: str) -> list[str]:
    return [_meanings(field)[key] for key in difflib.get_close_matches(text.key(word), _meanings(field), 1, 0.7)]


def measure(word: str) -> str:
    """Counted parts have no unit of measure."""
    return "" if text.key(word) in _PIECES else word
