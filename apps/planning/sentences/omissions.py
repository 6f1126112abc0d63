"""What a plan leaves out, and why: the same lists for its page, its text and its requisition."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.core import formats, text
from apps.orders.omissions import Omitted

from ..answer import PlanAnswer
from ..repairs import Cover, Need
from ..rows import Place
from ..stock_positions import Gap

# So that a region's requisition has one short row for a part.
PLACES_NAMED = 5

_GAPS = {
    Gap.NO_KIT: gettext_lazy("Used, but in no kit. Add it to a kit."),
    Gap.NOT_COUNTED: gettext_lazy("Never counted. Enter a stocktake."),
    Gap.TWIN: gettext_lazy("Another line of this unit already serves the same assets."),
    Gap.NO_HISTORY: gettext_lazy("Serves no observed asset, so it is left at its norm."),
    Gap.SHORT_LOG: gettext_lazy("The log is too short to tell what a whole period needs."),
}
_COVERS = {
    Cover.ON_HAND: gettext_lazy("It is in the kit now. Mark its arrival in the record."),
    Cover.ON_ORDER: gettext_lazy("It is on order already."),
    Cover.PLANNED: gettext_lazy("This plan provides it."),
    Cover.NO_KIT: gettext_lazy("No kit line of the unit supplies this repair, so get the part apart from the plan."),
    Cover.NOT_COUNTED: gettext_lazy("Its line was never counted, so the plan cannot order it. Enter a stocktake."),
    Cover.NO_PRICE: gettext_lazy("It has no price, so this plan does not buy it."),
    Cover.NOT_FUNDED: gettext_lazy("This plan does not pay for it."),
}


class Omission(NamedTuple):
    """Lines that are left out for one cause."""

    name: str
    title: str
    why: str
    results: Sequence[Place]


def of_plan(plan: PlanAnswer) -> list[Omission]:
    never_used = _(
        "These are below their norm, but the log never names the part, so the plan buys none. If one must be held "
        "whatever the log says, order it apart from the plan."
    )
    found = [
        Omission(
            "left_short", _("Left below the sufficiency"), _why_short(plan), [] if plan.obstacle else plan.left_short
        ),
        Omission("unpriced", _("Short, with no price"), _why_unpriced(plan), plan.unpriced),
        Omission("never_used", _("Never used, so not bought"), never_used, plan.never_used),
    ]
    found += [Omission(gap.value, _("Left out of the plan"), str(why), plan.lists[gap]) for gap, why in _GAPS.items()]
    return [each for each in found if each.results]


def _why_short(plan: PlanAnswer) -> str:
    if plan.goal.budget is not None:
        return _("The budget does not reach these, or saves more waiting on other lines.")
    if plan.goal.target is not None:
        return _("The target Kг is reached more cheaply without filling these.")
    return _(
        "These may run out before replenishment. It is cheaper to shorten the waiting with other parts, or "
        "with this part in another kit or warehouse."
    )


def _why_unpriced(plan: PlanAnswer) -> str:
    if plan.goal.budget is not None or plan.goal.target is not None:
        return _("A budget or a Kг cannot be planned for these until they have a price.")
    return _("These are ordered up to the sufficiency, but no cost here includes them. Enter their prices.")


def cover(need: Need) -> str:
    said = str(_COVERS[need.cover])
    if need.holder:
        figures = {"place": place(need.holder), "count": formats.amount(need.holder.line.on_hand)}
        said += " " + _("On hand at %(place)s: %(count)s.") % figures
    return said


def place(result: Place) -> str:
    return f"{result.unit} · {result.line.kit}"


def for_requisition(plan: PlanAnswer) -> list[Omitted]:
    unmet = [
        (need.use.part.name, f"{need.use.record.asset.unit} · {need.use.record.asset.number}")
        for need in plan.lists["repairs"]
        if not need.is_met
    ]
    why = _("This requisition does not provide these parts, or not all of them.")
    found = [Omitted(_("What open repairs lack"), why, _by_part(unmet))] if unmet else []
    for each in of_plan(plan):
        found.append(Omitted(each.title, each.why, _by_part([(x.line.part, place(x)) for x in each.results])))
    return found


def _by_part(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    places = defaultdict(list)
    for part, where in pairs:
        places[part].append(where)
    return [(part, _some(places[part])) for part in sorted(places, key=text.sort_key)]


def _some(places: list[str]) -> str:
    named, more = sorted(places, key=text.sort_key)[:PLACES_NAMED], len(places) - PLACES_NAMED
    if more > 0:
        named.append(_("others: %(count)s") % {"count": formats.number(more)})
    return "; ".join(named)
