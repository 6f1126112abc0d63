"""Which of two fleets fails less often, from their sizes and counts."""

from dataclasses import dataclass
from typing import cast

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.charts.comparison import failure_rates
from apps.analysis.engine.comparison import CONFIDENCE, Pair, Side
from apps.analysis.sentences import comparison as sentences
from apps.analysis.views.comparison import tested
from apps.analysis.views.page import Context
from apps.core.clock import YEAR_HOURS
from apps.core.forms.fields import FloatField, WholeField
from apps.methods import rates

from .base import Inputs


@dataclass(frozen=True, eq=False)
class FleetCounts:
    """A stand-in for a stored `Side`, with only what a pair's tests, sentences and chart read."""

    count: int
    failures: int
    years: float
    unlogged = False
    scatter = (0.0, 0)

    @property
    def hours(self) -> float:
        return self.count * self.years * YEAR_HOURS

    @property
    def rate(self) -> rates.Rate:
        return rates.estimate(self.failures, self.count * self.years, CONFIDENCE)


class ComparisonCalculator(Inputs):
    title = _("Comparison of two types")
    purpose = _("Checks whether one type really fails less often than another.")
    example_note = _("This is Adamenko’s criterion on 120 assets with 30 failures against 100 with 15.")
    example = {"n1": 120, "m1": 30, "n2": 100, "m2": 15, "years": 1}

    n1 = WholeField(label=_("Assets of type A"), min_value=1, max_value=10**6)
    m1 = WholeField(label=_("Failures of type A"), min_value=0, max_value=10**6)
    n2 = WholeField(label=_("Assets of type B"), min_value=1, max_value=10**6)
    m2 = WholeField(label=_("Failures of type B"), min_value=0, max_value=10**6)
    years = FloatField(label=_("Years for which both were watched"), min_value=0.001, max_value=100)

    def answer(self) -> Context:
        given = self.cleaned_data
        first, second = (cast(Side, FleetCounts(given[f"n{at}"], given[f"m{at}"], given["years"])) for at in "12")
        pair = Pair(first, second)

        def name(side: Side) -> str:
            return gettext("Type A") if side is pair.first else gettext("Type B")

        answer = sentences.verdict(pair, name)
        if pair.better:
            said = gettext("“%(fewer)s” fails less often than “%(more)s”, by more than chance explains.")
            answer = said % {"fewer": name(pair.by_rate[0]), "more": name(pair.by_rate[1])}
        large, small = pair.by_size
        return tested(pair, name) | {
            "answer": answer,
            "chart": failure_rates(pair.sides, name),
            "large": large,
            "small": small,
        }
