"""Which of the plan's questions is asked, and how far its transfers may reach."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine import Analysis
from apps.core.forms.fields import FloatField
from apps.units.models import Actor, Unit

from ..answer import Goal, PlanAnswer
from ..joined import JoinedPlan
from ..plan import SparesPlan

LEAST_TARGET = 0.5


def _fraction(label: Any, meaning: Any, low: float, high: float) -> FloatField:
    wrong = _("Enter a fraction, such as 0.95.")
    bounds = {"min_value": _("Enter at least %(limit_value)s."), "max_value": wrong}
    return FloatField(
        label=label, help_text=meaning, required=False, min_value=low, max_value=high, error_messages=bounds
    )


class GoalForm(forms.Form):
    budget = FloatField(
        label=_("Budget, UAH"),
        help_text=_("The plan buys what shortens the waiting most for this sum."),
        required=False,
        min_value=0,
    )
    target = _fraction(
        _("Target Kг"),
        _("Kг is the share of time that equipment is ready. The plan finds the cheapest way to it."),
        LEAST_TARGET,
        1,
    )
    sufficiency = _fraction(
        _("Sufficiency of every line"),
        _("The chance that stock lasts until it is replenished. The plan fills every line to it."),
        0.5,
        0.9999,
    )
    recommended = forms.ChoiceField(choices=[("true", ""), ("false", "")], required=False, widget=forms.HiddenInput)

    def __init__(self, data: Mapping[str, Any], recommend: bool = False) -> None:
        """A form with no goal asks for the recommended plan if `recommend` is set, else for each unit's sufficiency."""
        super().__init__(data)
        self._recommend = recommend

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        recommended = given.pop("recommended", "") == "true"
        asked = [name for name, value in given.items() if value is not None] + ["recommended"] * recommended
        for name in asked[1:]:
            self.add_error(name, _("Ask one question at a time."))
        given["recommended"] = recommended or (self._recommend and not asked)
        return given

    def plan(self, analysis: Analysis, user: Actor) -> PlanAnswer:
        goal = Goal(**self.cleaned_data)
        if analysis.scope.is_above_regions:
            return JoinedPlan(analysis, goal)
        return SparesPlan(analysis, goal, _widest_seen(analysis, user))


def _widest_seen(analysis: Analysis, user: Actor) -> Unit:
    tree, unit = analysis.scope.tree, analysis.unit
    if (region := analysis.scope.region.unit.pk) == unit.pk:
        return unit
    seen = set(Unit.objects.visible_to(user).above(unit.pk).values_list("pk", flat=True))
    return next(each for each in tree.upwards(unit.pk) if each.pk == region or each.parent_id not in seen)
