"""The plan in sentences."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.analysis.sentences import caveats as common
from apps.analysis.sentences import readiness
from apps.analysis.sentences.instruction import duration
from apps.core import coefficients, formats
from apps.orders import history

from ..answer import Obstacle, PlanAnswer
from ..joined import CLOSE_ENOUGH, JoinedPlan

# Fewer vehicle-days a year than this are not worth a figure.
LEAST_DAYS = 0.05
# A plan that leaves more than this share of the waiting states its saving, which rounding would hide.
MOST_LEFT = 0.5


def money(amount: float) -> str:
    amount = round(amount, 2)
    said = _("UAH %(amount)s") % {"amount": formats.number(amount, 0 if amount == round(amount) else 2)}
    return _unbroken(said)


def _unbroken(text: str) -> str:
    return text.replace(" ", "\u00a0")


def waiting(hours: float) -> str:
    """An estimate of waiting with its unit, to two digits at most."""
    if hours < 1:
        return _("less than an hour")
    return _unbroken(duration(24 * float(f"{hours / 24:.2g}")))


def days(count: float) -> str:
    """An estimate of vehicle-days, which is good for two digits at best."""
    return formats.figure(count, 2) if count >= LEAST_DAYS else f"<{formats.number(2 * LEAST_DAYS, 1)}"


def _as_typed(target: float | None) -> str:
    return formats.number(target, max(len(f"{target:.4f}".rstrip("0")) - 2, 2))


def question(plan: PlanAnswer) -> str:
    goal = plan.goal
    if goal.budget is not None:
        return _("The best use of %(cost)s") % {"cost": money(goal.budget)}
    if goal.target is not None:
        return _("The cheapest way to a modelled Kг of %(target)s") % {"target": _as_typed(goal.target)}
    if goal.recommended:
        return _("The recommended plan")
    return _("Stock that lasts with a chance of %(chance)s") % {"chance": promise(plan)}


def basis(plan: PlanAnswer) -> str:
    """What a requisition says that it rests on."""
    period = plan.analysis.history
    load = _("emergency load") if plan.analysis.emergency else _("normal load")
    said = f"{question(plan)}; {formats.day(period.first)} – {formats.day(period.last)}; {load}."
    return " ".join([said, *history.of_hours(plan.known_hours)])


def promise(plan: PlanAnswer) -> str:
    return "–".join(f"{formats.amount(100 * level)}%" for level in sorted({min(plan.levels), max(plan.levels)}))


def has_figures(plan: PlanAnswer) -> bool:
    return not plan.obstacle and bool(plan.counts.planned)


def shows_readiness(plan: PlanAnswer) -> bool:
    """Tells whether to show Kг. Where repair times may include the wait, it hardly moves and would hide the benefit."""
    whole = plan.analysis.figures.whole
    return plan.today.modelled is not None and 2 * whole.holding_wait < whole.included.size


def answer(plan: PlanAnswer) -> str:
    if not plan.counts.planned and not plan.steps:
        return _("No kit line can be planned yet. What each one lacks is listed below.")
    if plan.obstacle:
        return _obstacle(plan)
    said = [f"{question(plan)}: {_action(plan)}."]
    if plan.steps and has_figures(plan):
        said.append(_benefit(plan))
        if plan.goal.target is not None:
            said += _readiness_change(plan)
    return " ".join(said)


def _readiness_change(plan: PlanAnswer) -> list[str]:
    values, target = {"now": plan.today.modelled, "then": plan.outcome.modelled}, plan.goal.target
    places = coefficients.places_to_compare(*values.values(), target=target)
    figures = {name: coefficients.say(value, target, decimals=places) for name, value in values.items()}
    if not shows_readiness(plan) or figures["now"] == figures["then"]:
        return []
    return [_("Modelled Kг goes from %(now)s with today’s stock to %(then)s.") % figures]


def _benefit(plan: PlanAnswer) -> str:
    if plan.days_saved < LEAST_DAYS:
        return _("This hardly changes how long equipment waits for parts, as far as the log shows.")
    now, then = plan.today.waiting_hours, plan.outcome.waiting_hours
    if not 1 <= then <= MOST_LEFT * now:
        said = _("In all, equipment should wait for parts about %(saved)s less a year.")
        return said % {"saved": waiting(24 * plan.days_saved)}
    said = _("In all, equipment should wait for parts about %(then)s a year, against %(now)s with today’s stock.")
    return said % {"now": waiting(now), "then": waiting(then)}


def _action(plan: PlanAnswer) -> str:
    moved, bought, unpriced, actions = plan.counts.moved, plan.counts.bought, plan.counts.bought_unpriced, []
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
    if plan.left_out or plan.never_used or plan.left_short or plan.unpriced:
        return _("nothing to move or buy, but see what the plan leaves out")
    if plan.counts.on_order:
        return _("what is on hand and on order is enough")
    return _("what is on hand is enough")


def _count(count: float) -> dict[str, str]:
    return {"count": formats.number(count)}


def _obstacle(plan: PlanAnswer) -> str:
    if plan.obstacle == Obstacle.NO_MODEL:
        return _("Kг cannot be modelled without failures that have repair times. The other goals still work.")
    target = plan.goal.target
    figures = {"target": _as_typed(target), "limit": coefficients.say(plan.unlimited_spares, target)}
    if plan.obstacle == Obstacle.UNRECORDED_WAIT:
        said = _(
            "The log cannot tell whether stock would reach a Kг of %(target)s. It does not record when parts arrived, "
            "so waiting for them may be hidden in the repair times. Stock may well help: use the recommended plan "
            "or a budget, and start recording arrivals."
        )
    elif plan.obstacle == Obstacle.REPAIR_TIME:
        said = _(
            "No stock reaches a Kг of %(target)s. Repair time is the limit: even if spares never ran out, "
            "Kг would be %(limit)s."
        )
    else:
        figures["best"] = coefficients.say(plan.ceiling.modelled, target)
        said = _(
            "Buying priced parts cannot reach a Kг of %(target)s: it stops at %(best)s. The rest of the waiting is "
            "for parts that have no price or are left out of the plan."
        )
    return said % figures


def comparison(plan: PlanAnswer) -> str:
    """What the sufficiency on every line would cost and give; empty if that is the plan itself."""
    if not has_figures(plan) or plan.every_line == plan.outcome or (plan.unpriced and not plan.every_line.cost):
        return ""
    said = _(
        "A sufficiency of %(chance)s on every line would cost %(cost)s. It would leave %(theirs)s of waiting a year, "
        "and this plan leaves %(ours)s."
    )
    theirs, ours = (waiting(spot.waiting_hours) for spot in (plan.every_line, plan.outcome))
    return said % {"chance": promise(plan), "cost": money(plan.every_line.cost), "theirs": theirs, "ours": ours}


def explanations(plan: PlanAnswer) -> list[str]:
    """Says where the money goes and where the gain comes from. None of it changes the decision."""
    said, free = [], plan.today.waiting_hours - plan.before_buying.waiting_hours
    if has_figures(plan) and plan.lists["purchases"] and free / 24 >= LEAST_DAYS:
        split = _("Transfers and what is already on order save about %(free)s a year; the purchases add %(bought)s.")
        said.append(split % {"free": waiting(free), "bought": waiting(24 * plan.days_saved - free)})
    if plan.counts.warehouse_cost:
        warehouses = _("%(cost)s of the sum is for warehouses, which top up the kits and meet what the kits cannot.")
        said.append(warehouses % {"cost": money(plan.counts.warehouse_cost)})
    if plan.goal.recommended and comparison(plan) and plan.outcome.waiting_hours > 1.05 * plan.every_line.waiting_hours:
        longer = _(
            "This plan allows as much waiting as there would be if every line had a sufficiency of exactly %(chance)s. "
            "Filling every line leaves less waiting, because some lines already hold more than that."
        )
        said.append(longer % {"chance": promise(plan)})
    if plan.steps and has_figures(plan) and plan.goal.target is None:
        said += _readiness_change(plan)
    if plan.analysis.figures.whole.holding_wait:
        said.append(_("Where repair times include the wait for parts, modelled Kг understates what stock gains."))
    return said


def remarks(plan: PlanAnswer) -> list[str]:
    """What the officer must know before acting on the plan."""
    said, budget = history.of_hours(plan.known_hours), plan.goal.budget
    if budget is not None and has_figures(plan):
        # Above the regions, a little may be left although something is still worth buying.
        least = max(CLOSE_ENOUGH * budget * isinstance(plan, JoinedPlan), 1)
        if plan.steps and budget - plan.outcome.cost >= least:
            unspent = _(
                "%(cost)s of the budget is left: the plan finds nothing more that is worth buying for that sum."
            )
            said.append(unspent % {"cost": money(budget - plan.outcome.cost)})
        if plan.counts.on_order:
            said.append(_("What is on order already counts as stock, and is not paid from this budget."))
    if isinstance(plan, JoinedPlan):
        said += _across_regions(plan)
    if count := len(plan.unpriced):
        text = ngettext(
            "%(count)s short line has no price, so no cost here includes it.",
            "%(count)s short lines have no price, so no cost here includes them.",
            count,
        )
        said.append(text % _count(count))
    said += _left_out(plan)
    if plan.analysis.figures.whole.holding_wait and plan.obstacle != Obstacle.UNRECORDED_WAIT:
        said.append(
            _(
                "The log does not always record when parts arrived. The days of waiting rest on the delivery times in "
                "the settings, so check those."
            )
        )
    return said


def _left_out(plan: PlanAnswer) -> list[str]:
    said = []
    if plan.left_short and not plan.obstacle:
        said.append(
            _("Lines that this plan leaves below the required stock: %(count)s.") % _count(len(plan.left_short))
        )
    if count := len(plan.left_out) + len(plan.never_used):
        said.append(_("Lines that cannot be planned: %(count)s.") % _count(count))
    return [" ".join([*said, _("They are listed below.")])] if said else []


def _across_regions(plan: JoinedPlan) -> list[str]:
    said = []
    if pieces := plan.moved_across:
        spare = _(
            "Pieces moved between regions, or to or from a warehouse above them: %(count)s. A region’s own plan does "
            "not show these transfers and may buy the pieces instead, so draw up the requisition here."
        )
        said.append(spare % _count(pieces))
    if plan.counts.above_regions:
        said.append(
            _(
                "Waiting and Kг take the warehouses above the regions at their norms, whatever these hold and "
                "whatever the plan buys for them."
            )
        )
    return said


def caveats(plan: PlanAnswer) -> list[str]:
    """The limits of the data behind the plan."""
    return list(dict.fromkeys(common.of_period(plan.analysis) + readiness.caveats(plan.analysis.figures.whole)))
