"""A comparison in words. Finding no difference is never called being equal."""

import math
from collections.abc import Callable

from django.utils.translation import gettext as _

from apps.core import formats

from ..engine.comparison import Pair, Ranking, Side

Namer = Callable[[Side], str]


def type_name(side: Side) -> str:
    return side.type.name


def unit_name(side: Side) -> str:
    if side.without:
        return _("%(outer)s without %(inner)s") % {"outer": side.unit, "inner": side.without}
    return side.unit.name


def rate_interval(side: Side) -> str:
    return f"{formats.figure(side.rate.low, 2)} … {formats.figure(side.rate.high, 2)}"


def p_text(value: float) -> str:
    return formats.chance(value, 5) if value < 1 else "1"


def verdict(pair: Pair, name: Namer) -> str:
    fewer, more = pair.by_rate
    said = {"fewer": name(fewer), "more": name(more)}
    if not more.failures:
        return _("Neither has a failure in this period, so there is nothing to compare. Try a longer period.")
    if not pair.significant:
        return (
            _(
                "No difference is shown between “%(fewer)s” and “%(more)s”: chance alone could give these counts. "
                "A real difference may still exist."
            )
            % said
        )
    if not pair.better:
        return (
            _(
                "No conclusion yet: “%(fewer)s” has no records of any kind in this period. If its log is complete, "
                "it fails less often than “%(more)s”."
            )
            % said
        )
    if pair.fragile:
        return (
            _(
                "“%(fewer)s” had fewer failures for its time than “%(more)s”, but single assets vary so much that "
                "they may explain it."
            )
            % said
        )
    return _("By the log, “%(fewer)s” fails less often than “%(more)s”: the gap is more than chance explains.") % said


def how_much(pair: Pair, name: Namer) -> str:
    """The higher rate over the lower, so that the ratio reads as "so many times"."""
    fewer, more = pair.by_rate
    ratio, low, high = pair.result.ratio, pair.result.ratio_low, pair.result.ratio_high
    if ratio is None:
        return ""
    if more is pair.second:
        ratio, low, high = (1 / value if value else math.inf for value in (ratio, high, low))
    # A lower limit close to 1 needs a third digit to show which side it is on.
    said = {"fewer": name(fewer), "more": name(more), "low": formats.figure(low, 3 if abs(low - 1) < 0.05 else 2)}
    if math.isinf(ratio):
        text = _("The failure rate of “%(more)s” is at least %(low)s times that of “%(fewer)s”.") % said
    else:
        text = _(
            "“%(more)s” failed %(ratio)s times as often as “%(fewer)s”. "
            "The true ratio may be from %(low)s to %(high)s, at 95%% confidence."
        ) % (said | {"ratio": formats.number(ratio, 1), "high": formats.figure(high, 2)})
    if pair.significant != (low > 1):
        text += " " + _("This is a borderline case, so treat the conclusion with caution.")
    return text


def paper_verdict(pair: Pair, name: Namer) -> str:
    if better := pair.paper_better:
        return _("Fails less often: “%(name)s”") % {"name": name(better)}
    return _("No difference shown")


def exact_verdict(pair: Pair, name: Namer) -> str:
    if pair.better:
        said = _("Fails less often: “%(name)s”") % {"name": name(pair.better)}
        return f"{said} ({_('single assets may explain it')})" if pair.fragile else said
    return _("No conclusion: no records") if pair.significant else _("No difference shown")


def paper_warnings(pair: Pair) -> list[str]:
    result, said = pair.result, []
    if not result.sizes_close:
        said.append(_("Adamenko’s criterion does not apply: one fleet is at least twice the size of the other."))
    if not result.sizes_large:
        said.append(_("Adamenko’s criterion does not apply: the smaller fleet is under ten assets."))
    if result.differ != pair.significant:
        said.append(_("The two methods disagree here. Go by the exact test: it keeps false differences within 5%."))
    return said


def summary(ranking: Ranking) -> str:
    if not ranking.pairs:
        return _("A ranking needs at least two types with observed time in this period.")
    if not any(side.failures for side in ranking.sides):
        return _("None of these types has a failure in this period, so there is nothing to rank.")
    if len(ranking.pairs) == 1:
        return verdict(ranking.pairs[0], type_name)
    if not ranking.shown:
        return _(
            "No difference is shown between these types, so their order may be chance. "
            "Real differences may still exist."
        )
    counts = _("Pairs with a difference shown: %(shown)s of %(pairs)s.") % {
        "shown": formats.number(len(ranking.firm)),
        "pairs": formats.number(len(ranking.pairs)),
    }
    return f"{verdict((ranking.firm or ranking.shown)[0], type_name)} {counts}"
