"""Spare kits: every line, and one line's reasons."""

from collections.abc import Callable

import numpy as np
from django.http import Http404, StreamingHttpResponse
from django.utils.translation import gettext_lazy as _

from apps.core import formats
from apps.core.arrays import Flags
from apps.core.paging import page_of
from apps.methods import rates
from apps.methods.kit_correction import Verdict
from apps.spares.models import Store
from apps.units.access import Request

from ..charts import kits as charts
from ..engine import Analysis
from ..engine.kits import Action, LineResult, RankedLines
from ..sentences import caveats, forecast, forecast_working
from ..sentences import kits as sentences
from . import kit_lists
from .page import Context, analysis_page, chosen_type, log_url

CHARTED_LINES = 6
# On a phone each line is a card, so a longer page would take too much scrolling.
LINES_ON_PAGE = 25
SELECTIONS: dict[str, tuple[object, Callable[[RankedLines], Flags]]] = {
    "": (_("All lines"), lambda lines: np.ones(len(lines), bool)),
    "order": (_("Order now"), lambda lines: lines.told_to(Action.ORDER)),
    "raise": (_("Raise the norm"), lambda lines: lines.told_to(Action.RAISE)),
    "lower": (_("Lower the norm"), lambda lines: lines.told_to(Action.LOWER)),
    "unknown": (_("Not enough data"), lambda lines: lines.told_to(Action.UNKNOWN)),
    "none": (_("Nothing to do"), lambda lines: lines.told_to(Action.NONE)),
    "at_risk": (_("Stock on hand at risk"), lambda lines: lines.column("at_risk")),
    "insufficient": (_("Norm unlikely to last"), lambda lines: lines.column("advised_norm") > lines.column("norm")),
    "increase": (_("χ² test: norm too small"), lambda lines: lines.found_to(Verdict.INCREASE)),
    "decrease": (_("χ² test: norm too large"), lambda lines: lines.found_to(Verdict.DECREASE)),
}


@analysis_page("analysis/kits.html")
def kits(request: Request, analysis: Analysis) -> Context | StreamingHttpResponse:
    shown, scope, kind = request.GET.get("show", ""), analysis.scope, chosen_type(request, analysis)
    _label, wanted = SELECTIONS.get(shown, SELECTIONS[""])
    lines = analysis.kits.serving(kind.pk if kind else None)
    results = lines.where(wanted(lines) & lines.are_named(request.GET.get("q", "")))
    if request.GET.get("format") == "csv":
        return kit_lists.as_file(results)
    page = page_of(request, results, LINES_ON_PAGE)
    judged = [each for each in page if each.decision][:CHARTED_LINES]
    counted = scope.is_above_regions and results and page.number == 1
    return {
        "answer": sentences.summary(lines),
        "verdicts": sentences.verdicts(lines),
        **_history(analysis, lines),
        "chosen_type": kind,
        "caveats": caveats.of_period(analysis),
        "selections": [(key, label, int(test(lines).sum())) for key, (label, test) in SELECTIONS.items()],
        "shown": shown,
        "regions": counted and kit_lists.by_region(results, scope),
        "parts": counted and kit_lists.by_part(results),
        "page": page,
        "several_units": len(scope.units) > 1,
        "band": judged and charts.band(judged, len(scope.units) > 1),
    }


@analysis_page("analysis/kit_line.html")
def kit_line(request: Request, analysis: Analysis, line_id: int | None = None, part_id: int | None = None) -> Context:
    """A part that is in no kit is named by `part_id`."""
    result = analysis.kits.one(line_id, analysis.unit.pk, part_id)
    if part_id is None and (result is None or result.unit != analysis.unit):
        raise Http404
    # A line may serve the part since the link was made, or in another period.
    if result is None:
        return {"caveats": caveats.of_period(analysis)}
    return (
        working(analysis, result)
        | _history(analysis, [result])
        | evidence(result)
        | {
            "remarks": sentences.remarks(result),
            "caveats": caveats.of_period(analysis),
        }
    )


def _history(analysis: Analysis, results: list[LineResult] | RankedLines) -> Context:
    """Returns the context of analysis/forecast_history.html."""
    return {
        "history": forecast.history(analysis),
        "other_days": forecast.covers_other_days(analysis),
        "short_history": forecast.warnings(results),
    }


def evidence(result: LineResult) -> Context:
    """Returns the context of analysis/kit_test.html and analysis/kit_evidence.html."""
    return {
        "finding": " ".join([sentences.finding(result), *sentences.on_the_test(result)]),
        "band": result.decision and charts.band([result]),
        "curve": charts.sufficiency(result),
    }


def working(analysis: Analysis, result: LineResult) -> Context:
    """The figures that analysis/kit_working.html puts into the formulas, and a link to their records."""
    line = result.line
    holder = None if line.store == Store.WAREHOUSE else line.unit_id
    records = log_url(analysis, line.unit_id, part=line.part_id, asset=line.asset_id, holder=holder)
    return formulas(result) | {"records_url": records}


def formulas(result: LineResult) -> Context:
    """Returns the context of analysis/kit_steps.html."""
    of_forecast = {"forecast_basis": forecast.basis(result), "forecast_steps": forecast_working.steps(result)}
    return {"result": result} | of_forecast | figures_of_test(result)


def figures_of_test(result: LineResult) -> Context:
    return {
        "count": result.demand / result.line.set_size,
        "chi2_lower": float(rates.chi2_quantile(1 - result.probability, 2 * result.tested_sets)),
        "chi2_upper": float(rates.chi2_quantile(result.probability, 2 * result.tested_sets + 2)),
        "tested_norm": _tested_norm(result),
    }


def _tested_norm(result: LineResult) -> str:
    """How m follows from the norm."""
    line, rest = result.line, formats.amount(result.line.norm)
    if result.set_aside:
        planned = f"{formats.amount(result.planned)} / {formats.number(result.hours)}"
        rest += f" − ⌊{planned} · {formats.number(line.period_hours)}⌋"
        rest = f"max(0; {rest})" if result.set_aside > line.norm else f"({rest})" if line.set_size > 1 else rest
    if line.set_size > 1:
        rest = f"⌊{rest} / {line.set_size}⌋"
    sets = formats.number(result.tested_sets)
    return f"m = {sets}" if rest == sets else f"m = {rest} = {sets}"
