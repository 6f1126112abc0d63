"""Works out ahead of time what the first visitor would otherwise wait for."""

from django.http import QueryDict

from apps.analysis.engine import Analysis, Scope
from apps.analysis.engine.facts import OLDEST_SECONDS
from apps.analysis.engine.readiness import Usages
from apps.analysis.forms.question import Question
from apps.units.models import Unit

from . import digest


def warm() -> None:
    """For each top unit's default question. With nothing written since the last time, it only reads."""
    for top in Unit.objects.filter(parent=None):
        question = Question(scope := Scope(top), QueryDict())
        if len(scope.units) > 1 and question.is_valid():
            _warm(question.analysis())


def _warm(analysis: Analysis) -> None:
    if analysis.scope.is_above_regions:
        # Half way to their limit, so that no visitor finds them past it.
        Usages(analysis.period, OLDEST_SECONDS // 2).under(analysis.unit)
        digest.current(analysis, None, OLDEST_SECONDS // 2)
    digest.outline(analysis.previous, None)
    analysis.forecasts.stores()
