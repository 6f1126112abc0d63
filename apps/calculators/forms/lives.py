"""A Weibull fit of a pasted column."""

import numpy as np
from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.charts import lives as charts
from apps.analysis.engine.lives import LeftOut, Wear
from apps.analysis.sentences import lives as sentences
from apps.analysis.views.page import Context
from apps.core import formats
from apps.core.forms.fields import FloatField
from apps.equipment.models import Clock, Component

from .base import Inputs
from .columns import Lives, LivesField

MAX_SHAPE = 1000
PUMP_LIVES = [71.47, 105.29, 77.32, 145.61, 111.26, 83.26, 173.08, 22.65, 163.07, 43.17]


class WeibullCalculator(Inputs):
    title = _("Weibull from a column of lives")
    purpose = _("Shows whether a component wears out, and how long it lasts.")
    example_note = _("This is the fire pump of Hulida, Movchan and Dziuba.")
    example = {"lives": Lives("", PUMP_LIVES, [True] * 10), "clock": Clock.ENGINE.value, "mission": 1.2}

    lives = LivesField(
        label=_("Lives, one a line"),
        help_text=_(
            "Paste from a spreadsheet, with or without a heading. Put * after a life that did not end in failure, "
            "or add a second column: 1 failed, 0 did not."
        ),
    )
    clock = forms.ChoiceField(label=_("Life is measured in"), choices=Clock.choices)
    mission = FloatField(label=_("Mission length"), min_value=0.01, max_value=1_000_000)

    def answer(self) -> Context:
        column, mission = self.cleaned_data["lives"], self.cleaned_data["mission"]
        ages, failed = np.array(column.ages), np.array(column.failed)
        clock = Clock(self.cleaned_data["clock"])
        wear = Wear(Component(), clock, ages, failed, np.arange(ages.size), ~failed, ages.size, LeftOut(0, 0, 0))
        if wear.mle and wear.mle.shape > MAX_SHAPE:
            raise forms.ValidationError(gettext("The failure times are too close together to show a law."))
        read = gettext("Lives read: %(failures)s ended in failure, %(censored)s did not.")
        caveats = [read % {"failures": formats.number(wear.failures), "censored": formats.number(wear.censored)}]
        if column.heading:
            caveats.append(gettext("The first line, “%(text)s”, is taken as a heading.") % {"text": column.heading})
        context = {
            "wear": wear,
            "unit_name": sentences.measure(wear),
            "caveats": caveats,
            "mission_length": mission,
            "mission_reliability": sentences.mission_reliability(wear, mission),
        }
        if not wear.mle:
            said = gettext("No Weibull fit: it needs at least two different failure times. A constant rate stands in.")
            return context | {"answer": said}
        return context | {
            "answer": sentences.finding(wear),
            "plot": charts.probability_plot(wear),
            "survival": charts.survival(wear),
            "hazard": charts.hazard(wear),
        }
