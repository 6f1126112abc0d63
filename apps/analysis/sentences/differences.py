"""Wherever two figures of a line could seem to disagree, the sentence that says why."""

from django.utils.translation import gettext as _

from apps.core import formats
from apps.methods.kit_correction import Verdict
from apps.spares.models import Store

from ..engine.kits import LOG_HOURS_TO_LOWER, Action, LineResult, Reason
from . import causes
from .instruction import duration

# Two chances that are further apart than this look like a contradiction.
VISIBLE_GAP = 0.1


def with_the_test(result: LineResult, other_period: bool = False) -> list[str]:
    """Why the instruction and the χ² test differ. `other_period` says that they cover different days."""
    decision, line = result.decision, result.line
    if decision is None:
        return []
    if result.instruction.reason in (Reason.TWIN, Reason.IN_WAREHOUSE):
        return [_("The test judges this line as if it alone had to meet the demand.")]
    if not result.is_advised or result.forecast is None or result.sufficiency_of_norm is None:
        return [_("The test gives a verdict on any log, however little it holds. Do not change the norm on it alone.")]
    said, change = [], result.instruction.norm - line.norm
    if decision.verdict == Verdict.KEEP and change > 0:
        said.append(_("“Keep” means only that the test does not reject the norm, not that the norm is enough."))
    elif decision.verdict == Verdict.KEEP and change < 0:
        said.append(_("“Keep” means only that the test does not reject the norm, not that all of it is needed."))
    elif decision.verdict == Verdict.DECREASE and not change and (result.recommended or 0) < line.norm:
        said.append(_("The norm is left as it is: lowering it would gain little, or is not yet safe."))
    elif decision.verdict != Verdict.KEEP and result.set_by_plan:
        said.append(_("The test judges this line alone; the plan that set its norm weighed all the stores together."))
    if (more := _asks_for_more(result, result.sufficiency_of_norm)) is None:
        return said
    if line.resupply_hours:
        cause = _("The test supposes one top-up in %(period)s, but here each piece is reordered as it is used.")
        return [*said, cause % {"period": duration(line.period_hours)}]
    if result.forecast.basis == "subtree":
        return [*said, _of_warehouse(more)]
    return [*said, causes.of_gap(result, more, other_period)]


def _asks_for_more(result: LineResult, chance: float) -> bool | None:
    """Whether the forecast is stricter than the test. None where the two do not seem to disagree."""
    assert result.decision
    verdict, tested, required = result.decision.verdict, result.decision.sufficiency, result.probability
    if verdict == Verdict.DECREASE and (result.recommended or 0) >= result.line.norm:
        return True
    if verdict == Verdict.INCREASE and chance >= required:
        return False
    if result.instruction.norm < result.line.norm and result.line.store == Store.WAREHOUSE:
        return False
    if (tested < required) != (chance < required) or abs(tested - chance) > VISIBLE_GAP:
        return chance < tested
    return None


def _of_warehouse(more: bool) -> str:
    if more:
        return _(
            "The test takes the use below this warehouse as a steady stream of failures; the forecast allows for "
            "planned use, bursts and an uncertain rate in what the kits pass on."
        )
    return _("The test counts all the use below this warehouse, but the warehouse meets only what its kits cannot.")


def within_the_advice(result: LineResult) -> list[str]:
    """What reconciles the instruction, the norm, the recommended stock, the stock on hand and "at risk"."""
    said = [_position(result)]
    if result.is_advised:
        said += [_of_order(result), _of_norm(result), _of_stock(result)]
    elif result.at_risk and result.action != Action.ORDER:
        said.append(_("More is promised to other kits than this line has."))
    return [each for each in said if each]


def _position(result: LineResult) -> str:
    if result.position is None or not (result.on_order or result.promised or result.lacking):
        return ""
    terms = (
        (result.on_order, _("plus %(count)s on order")),
        (result.promised, _("less %(count)s promised to other kits")),
        (result.lacking, _("less %(count)s that open repairs lack")),
    )
    return _("The stock is taken as %(stock)s: %(on_hand)s on hand, %(changes)s.") % {
        "stock": formats.amount(result.position),
        "on_hand": formats.amount(result.line.on_hand),
        "changes": ", ".join(words % {"count": formats.amount(count)} for count, words in terms if count),
    }


def _of_order(result: LineResult) -> str:
    soon = result.delivery_hours < result.hours_left < result.line.period_hours and not result.line.resupply_hours
    if result.action != Action.ORDER or not soon:
        return ""
    return _("The order only has to last until the next top-up.")


def _of_norm(result: LineResult) -> str:
    norm, recommended = result.instruction.norm, result.recommended or 0
    if norm == recommended or result.forecast is None:
        return ""
    if result.set_by_plan:
        said = _(
            "This line alone would need %(count)s; the plan chose %(norm)s, putting the money where it saves most "
            "waiting."
        )
    elif norm != result.line.norm:
        said = _("The coming period needs %(count)s, but the norm has to cover the busiest season too.")
    elif result.forecast.known_hours < LOG_HOURS_TO_LOWER:
        said = _("The norm is above the recommended %(count)s, but it is not lowered before a year has been logged.")
    elif result.forecast.basis == "subtree" and norm > 2 * recommended + 1:
        said = _("The recommended %(count)s supposes that the kits below raise their norms. Until then, keep this one.")
    elif result.forecast.season is not None:
        said = _("The norm is above the recommended %(count)s, but not far above what the busiest season needs.")
    else:
        said = _("The norm is above the recommended %(count)s, but not by enough to be worth changing.")
    return said % {"count": formats.amount(recommended), "norm": formats.amount(norm)}


def _of_stock(result: LineResult) -> str:
    position, recommended, line = result.position, result.recommended or 0, result.line
    if position is None:
        return ""
    if result.at_risk and result.action != Action.ORDER:
        return (
            _("It is “at risk” with nothing to order because the plan accepted that risk.")
            if result.set_by_plan
            else ""
        )
    if result.at_risk and position >= recommended:
        said = _("The recommended stock is for one period, but today’s has to last %(days)s.")
    elif not result.at_risk and position < recommended and result.action != Action.ORDER:
        said = _("The stock is below the recommended one, but has to last only %(days)s, until it is replenished.")
    elif result.at_risk and recommended <= line.norm and result.instruction.reason == Reason.MAY_RUN_OUT:
        said = _("The norm is enough; it is the stock that has fallen below it.")
    elif result.action == Action.RAISE and position >= recommended:
        said = _("Today’s stock is enough, so there is nothing to order yet.")
    else:
        return ""
    return said % {"days": duration(result.hours_left)}
