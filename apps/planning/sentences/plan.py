"""The plan in sentences."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.analysis.sentences import caveats as common
from apps.analysis.sentences import readiness
from apps.core import formats

from ..plan import Obstacle, SparesPlan
from ..stock_positions import Gap

GAPS = {
    Gap.NO_KIT: gettext_lazy("Used, but in no kit. Add it to a kit."),
    Gap.NOT_COUNTED: gettext_lazy("Never counted. Enter a stocktake."),
    Gap.TWIN: gettext_lazy("Another line of this unit already serves the same assets."),
    Gap.NO_HISTORY: gettext_lazy("Serves no observed asset, so it is left at its norm."),
}


def money(amount: float) -> str:
    return _("UAH %(amount)s") % {"amount": formats.number(amount, 0 if amount == round(amount) else 2)}


def question(plan: SparesPlan) -> str:
    goal = plan.goal
    if goal.budget is not None:
        return _("The best use of %(cost)s") % {"cost": money(goal.budget)}
    if goal.target is not None:
        return _("The cheapest way to a modelled Kг of %(target)s") % {"target": formats.chance(goal.target)}
    return _("Stock that lasts with a chance of %(chance)s") % {"chance": _promise(plan)}


def basis(plan: SparesPlan) -> str:
    """What a requisition says that it rests on."""
    period = plan.analysis.period
    load = _("emergency load") if plan.analysis.emergency else _("normal load")
    return f"{question(plan)}; {formats.day(period.first)} – {formats.day(period.last)}; {load}."


def _promise(plan: SparesPlan) -> str:
    levels = [plan.goal.sufficiency or each.probability for each in plan.positions.results]
    return "–".join(f"{formats.amount(100 * level)}%" for level in sorted({min(levels), max(levels)}))


def answer(plan: SparesPlan) -> str:
    if not plan.positions.planned.any():
        return _("No kit line can be planned yet. The table below says what each one lacks.")
    if plan.obstacle:
        return _obstacle(plan)
    said = [f"{question(plan)}: {_action(plan)}."]
    if plan.steps and plan.outcome.modelled is not None:
        figures = {"now": formats.chance(plan.today.modelled), "then": formats.chance(plan.outcome.modelled)}
        said.append(_("Modelled Kг goes from %(now)s with today’s stock to %(then)s.") % figures)
    return " ".join(said)


def _action(plan: SparesPlan) -> str:
    moved, bought = sum(each.pieces for each in plan.transfers), int(plan.buy @ plan.priced)
    unpriced, actions = int(plan.buy.sum()) - bought, []
    if moved:
        actions.append(ngettext("move %(count)s piece", "move %(count)s pieces", moved) % _count(moved))
    if bought:
        said = ngettext("buy %(count)s piece for %(cost)s", "buy %(count)s pieces for %(cost)s", bought)
        actions.append(said % (_count(bought) | {"cost": money(plan.outcome.cost)}))
    if unpriced:
        said = ngettext("buy %(count)s piece with no price", "buy %(count)s pieces with no price", unpriced)
        actions.append(said % _count(unpriced))
    if actions:
        return ", ".join(actions)
    if plan.goal.budget is not None:
        return _("it buys no priced part that would shorten the waiting")
    if plan.positions.on_order.any():
        return _("what is on hand and on order is enough")
    return _("what is on hand is enough")


def _count(count: float) -> dict[str, str]:
    return {"count": formats.number(count)}


def _obstacle(plan: SparesPlan) -> str:
    if plan.obstacle == Obstacle.NO_MODEL:
        return _("Kг cannot be modelled without failures that have repair times. The other two questions still work.")
    figures = {"target": formats.chance(plan.goal.target), "limit": formats.chance(plan.unlimited_spares)}
    if plan.obstacle == Obstacle.REPAIR_TIME:
        return (
            _(
                "No stock reaches a Kг of %(target)s. Repair time is the limit: even if spares never ran out, "
                "Kг(∞) would be %(limit)s."
            )
            % figures
        )
    return _(
        "Buying priced parts cannot reach a Kг of %(target)s: it stops at %(best)s. Parts that have no price or are "
        "left out of the plan stand between that and Kг(∞), %(limit)s, which repair time sets."
    ) % (figures | {"best": formats.chance(plan.ceiling.modelled)})


def caveats(plan: SparesPlan) -> list[str]:
    said = common.of_period(plan.analysis) + readiness.caveats(plan.analysis.readiness.whole)
    if count := len(plan.unpriced):
        text = ngettext(
            "%(count)s short line has no price, so no cost here includes it.",
            "%(count)s short lines have no price, so no cost here includes them.",
            count,
        )
        said.append(text % _count(count))
    if count := sum(gap in (Gap.NO_KIT, Gap.NOT_COUNTED) for _result, gap in plan.left_out):
        text = ngettext(
            "%(count)s line is left out, because it is in no kit or was never counted.",
            "%(count)s lines are left out, because they are in no kit or were never counted.",
            count,
        )
        said.append(text % _count(count))
    if plan.warehouse_cost:
        said.append(
            _("%(cost)s of this is for warehouses, each stocked to cover its whole subtree by itself.")
            % {"cost": money(round(plan.warehouse_cost, 2))}
        )
    return list(dict.fromkeys(said))
