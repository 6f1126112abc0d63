"""One asset's own figures, as a fragment of its page."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.equipment.models import Asset
from apps.failures.models import Kind
from apps.methods import rates
from apps.units.access import Request, fetch, unit_context

from ..engine import Analysis, Period, Scope
from ..sentences import caveats
from ..sentences import readiness as sentences
from .page import log_url

FEW_FAILURES = 5


def _days(hours: float | None) -> float | None:
    return hours / 24 if hours else None


def figures(request: Request, asset_id: int) -> HttpResponse:
    asset = fetch(Asset.objects.all(), request.user, asset_id)
    top = [*unit_context(request.user, asset.unit)["ancestors"], asset.unit][0]
    scope = Scope(top, only=Q(pk=asset.pk))
    analysis = Analysis(scope, Period.chosen(scope))
    tally = analysis.tally
    rate = rates.estimate(tally.failures, tally.working_hours) if tally.working_hours > 0 else None
    said = caveats.of_period(analysis, tally) + sentences.missing_durations(tally)
    if damage := sentences.damage(tally):
        said.append(" ".join(damage))
    if 0 < tally.failures < FEW_FAILURES:
        said.append(_("With so few failures the time between them is rough: go by its likely range."))
    if not set(asset.placements.values_list("unit", flat=True)) <= scope.position.keys():
        said.append(_("Time that the asset spent outside “%(unit)s” is left out.") % {"unit": top})
    context = {
        "asset": asset,
        "period": analysis.period,
        "between_failures": _days(tally.t0_hours),
        "least_between": _days(rate.mean_life_low if rate else None),
        "most_between": _days(rate.mean_life_high if rate else None),
        "days_observed": tally.observed_hours / 24,
        "target": scope.tree.setting(asset.unit_id, "readiness_target"),
        "tally": tally,
        "caveats": said,
        "records_url": log_url(analysis, kind=Kind.FAILURE, asset=asset.pk),
    }
    return render(request, f"analysis/asset_{'figures' if 'HX-Request' in request.headers else 'page'}.html", context)
