"""A line's one instruction in words: what to do, how many, and why."""

from collections.abc import Callable

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.core import formats

from ..engine.kits import Action, LineResult, Reason

STATUS = {Action.ORDER: "bad", Action.RAISE: "warn", Action.UNKNOWN: "", Action.LOWER: "", Action.NONE: "good"}
_LABELS = {
    Action.ORDER: gettext_lazy("Order %(count)s now"),
    Action.RAISE: gettext_lazy("Raise the norm to %(count)s"),
    Action.LOWER: gettext_lazy("Lower the norm to %(count)s"),
    Action.UNKNOWN: gettext_lazy("Not enough data"),
    Action.NONE: gettext_lazy("Nothing to do"),
}
_REASONS = {
    Reason.REPAIRS_WAIT: gettext_lazy("Open repairs are waiting for this part: they lack %(lacking)s."),
    Reason.TWIN: gettext_lazy("Another kit serves the same assets with this part, and the advice is given there."),
    Reason.IN_WAREHOUSE: gettext_lazy("A warehouse keeps this part for the unit, and the advice is given there."),
    Reason.NO_HISTORY: gettext_lazy("This kit serves no observed asset that uses the part."),
    Reason.SHORT_LOG: gettext_lazy("The log is too short to tell what a whole period needs."),
    Reason.NEVER_USED: gettext_lazy("The history has no use of this part, so it cannot tell how many to hold."),
    Reason.BELOW_PLAN: gettext_lazy("The stock is below the norm of %(norm)s that the supply plan set."),
    Reason.MAY_RUN_OUT: gettext_lazy("A stock of %(stock)s has a chance of only %(chance)s to last %(days)s."),
    Reason.LONG_DELIVERY: gettext_lazy(
        "Delivery takes %(delivery)s, so an order placed at the next top-up would come too late."
    ),
    Reason.NORM_TOO_SMALL: gettext_lazy("A norm of %(norm)s has a chance of only %(norm_chance)s to last %(period)s."),
    Reason.NORM_TOO_LARGE: gettext_lazy("A norm of %(norm)s is well above what is needed for %(period)s."),
    Reason.NOT_COUNTED: gettext_lazy("The norm is enough, but the stock has never been counted."),
    Reason.SET_BY_PLAN: gettext_lazy(
        "The supply plan set this norm, weighing it against the other kits and the warehouses."
    ),
    Reason.ON_ORDER: gettext_lazy("With the %(on_order)s on order, the stock is enough."),
    Reason.ENOUGH: gettext_lazy("The stock and the norm are both enough."),
}
# A line that is reordered piece by piece has no period to last.
_ONE_FOR_ONE_REASONS = {
    Reason.MAY_RUN_OUT: gettext_lazy("A stock of %(stock)s meets only %(chance)s of demands at once."),
    Reason.NORM_TOO_SMALL: gettext_lazy("A norm of %(norm)s meets only %(norm_chance)s of demands at once."),
    Reason.NORM_TOO_LARGE: gettext_lazy("Each piece is reordered as it is used, so a norm of %(norm)s is not needed."),
}


_EMPTY = gettext_lazy("No stock is left to count on, and the chance of needing one within %(days)s is %(need)s.")
_ONLY_NOT_COUNTED = gettext_lazy("The stock has never been counted.")


def duration(hours: float) -> str:
    """The Ukrainian is in the accusative, as it follows a verb or «на»."""
    if hours < 48 and hours != 24:
        count = max(round(hours), 1)
        return ngettext("%(count)s hour", "%(count)s hours", count) % {"count": count}
    count = round(hours / 24)
    return ngettext("%(count)s day", "%(count)s days", count) % {"count": formats.number(count)}


def chance(value: float | None, required: float, places: int = 0) -> str:
    """A chance that falls short is never rounded up to the required one."""
    while value is not None and value < required <= round(value, places + 2) and places < 3:
        places += 1
    return formats.percent(value, places)


def label(result: LineResult) -> str:
    return str(_LABELS[result.action]) % {"count": formats.amount(result.instruction.quantity)}


def status(result: LineResult) -> str:
    return STATUS[result.action]


def _wording(result: LineResult) -> str:
    why, singly = result.instruction.reason, result.line.resupply_hours
    if why == Reason.MAY_RUN_OUT and result.position == 0 and not singly:
        return str(_EMPTY)
    if why == Reason.NOT_COUNTED and result.line.norm < (result.recommended or 0):
        return str(_ONLY_NOT_COUNTED)
    return str((_REASONS | _ONE_FOR_ONE_REASONS if singly else _REASONS)[why])


def _cause(result: LineResult) -> str:
    line = result.line
    figures: dict[str, Callable[[], str]] = {
        "lacking": lambda: formats.amount(result.lacking),
        "norm": lambda: formats.amount(line.norm),
        "stock": lambda: formats.amount(max(result.position or 0, 0)),
        "on_order": lambda: formats.amount(result.on_order),
        "chance": lambda: chance(result.sufficiency_on_hand, result.probability),
        "need": lambda: formats.percent(1 - (result.sufficiency_on_hand or 0)),
        "norm_chance": lambda: chance(result.sufficiency_of_norm, result.probability),
        "days": lambda: duration(result.hours_left),
        "period": lambda: duration(line.period_hours),
        "delivery": lambda: duration(result.delivery_hours),
    }
    wording = _wording(result)
    return wording % {name: written() for name, written in figures.items() if f"%({name})" in wording}


def _about_the_order(result: LineResult) -> list[str]:
    said, told = [], result.instruction
    if told.reason == Reason.REPAIRS_WAIT and (for_shelf := told.order + (result.position or 0)) > 0:
        said.append(_("Of the order, %(count)s will refill the shelf.") % {"count": formats.amount(for_shelf)})
    if told.until_delivery:
        covered = _("The order includes %(count)s that will be used before it arrives.")
        said.append(covered % {"count": formats.number(told.until_delivery)})
    return said


def _about_the_norm(result: LineResult) -> list[str]:
    said, line, told = [], result.line, result.instruction
    if told.action == Action.ORDER and told.norm != line.norm:
        then = _("Raise the norm to %(count)s too.") if told.norm > line.norm else _("Lower the norm to %(count)s too.")
        then = then if line.id else _("First add the part to a kit, with a norm of %(count)s.")
        said.append(then % {"count": formats.amount(told.norm)})
    if told.norm < line.norm and result.forecast and result.forecast.basis == "subtree":
        said.append(_("Lower a warehouse’s norm only once the kits below it hold what they are advised to."))
    return said


def reason(result: LineResult) -> str:
    return " ".join([_cause(result), *_about_the_order(result), *_about_the_norm(result)])


def brief_reason(result: LineResult) -> str:
    """Words the reason for a table's row. It keeps all that the officer must do, but not how the order adds up."""
    return " ".join([_cause(result), *_about_the_norm(result)])


def sentence(result: LineResult, why: str = "") -> str:
    # A Ukrainian label may end in an abbreviation's full stop.
    return f"{label(result).removesuffix('.')}. {why or reason(result)}"
