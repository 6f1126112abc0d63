"""Spare kits: every line, and one line's reasons."""

from collections.abc import Callable

from django.http import Http404
from django.utils.translation import gettext_lazy as _

from apps.core import formats, text
from apps.core.paging import page_of
from apps.methods import rates
from apps.methods.kit_correction import Verdict
from apps.spares.models import Store
from apps.units.access import Request

from ..charts import kits as charts
from ..engine import Analysis
from ..engine.kits import Action, LineResult
from ..sentences import caveats, forecast, forecast_working
from ..sentences import kits as sentences
from .page import Context, analysis_page, chosen_type, log_url

CHARTED_LINES = 6
SELECTIONS: dict[str, tuple[object, Callable[[LineResult], bool]]] = {
    "": (_("All lines"), lambda result: True),
    "order": (_("Order now"), lambda result: result.action == Action.ORDER),
    "raise": (_("Raise the norm"), lambda result: result.action == Action.RAISE),
    "lower": (_("Lower the norm"), lambda result: result.action == Action.LOWER),
    "unknown": (_("Not enough data"), lambda result: result.action == Action.UNKNOWN),
    "none": (_("Nothing to do"), lambda result: result.action == Action.NONE),
    "at_risk": (_("Stock on hand at risk"), lambda result: result.at_risk),
    "insufficient": (_("Norm unlikely to last"), lambda result: result.insufficient),
    "increase": (_("χ² test: norm too small"), lambda result: result.verdict == Verdict.INCREASE),
    "decrease": (_("χ² test: norm too large"), lambda result: result.verdict == Verdict.DECREASE),
}


@analysis_page("analysis/kits.html", "kits")
def kits(request: Request, analysis: Analysis) -> Context:
    shown, sought = request.GET.get("show", ""), text.squashed(request.GET.get("q", ""))
    _label, wanted = SELECTIONS.get(shown, SELECTIONS[""])
    kind = chosen_type(request, analysis)
    lines = analysis.lines_serving(kind.pk if kind else None)
    results = [each for each in lines if wanted(each) and sought in text.squashed(each.line.part)]
    page = page_of(request, results)
    judged = [each for each in page if each.decision][:CHARTED_LINES]
    return {
        "answer": sentences.summary(lines),
        "verdicts": sentences.verdicts(lines),
        **_history(analysis, lines),
        "chosen_type": kind,
        "caveats": caveats.of_period(analysis),
        "selections": [(key, label, sum(map(test, lines))) for key, (label, test) in SELECTIONS.items()],
        "shown": shown,
        "page": page,
        "several_units": len(analysis.scope.units) > 1,
        "band": judged and charts.band(judged, len(analysis.scope.units) > 1),
        **(working(analysis, judged[0]) if judged else {}),
    }


@analysis_page("analysis/kit_line.html", "kits")
def kit_line(request: Request, analysis: Analysis, line_id: int | None = None, part_id: int | None = None) -> Context:
    """A part that is in no kit is named by `part_id`."""
    own = [each for each in analysis.line_results if each.unit == analysis.unit]
    # A line may serve the part since the link was made, or in another period.
    found = [each for each in own if each.line.id == line_id and part_id in (None, each.line.part_id)]
    if not found and part_id is None:
        raise Http404
    if not found:
        return {"caveats": caveats.of_period(analysis)}
    result = found[0]
    return (
        working(analysis, result)
        | _history(analysis, [result])
        | evidence(result)
        | {
            "remarks": sentences.remarks(result),
            "caveats": caveats.of_period(analysis),
        }
    )


def _history(analysis: Analysis, results: list[LineResult]) -> Context:
    """For analysis/forecast_history.html."""
    return {
        "history": forecast.history(analysis),
        "other_days": forecast.covers_other_days(analysis),
        "short_history": forecast.warnings(results),
    }


def evidence(result: LineResult) -> Context:
    """For analysis/kit_test.html and analysis/kit_evidence.html."""
    return {
        "finding": " ".join([sentences.finding(result), *sentences.on_the_test(result)]),
        "band": result.decision and charts.band([result]),
        "curve": charts.sufficiency(result),
    }


def working(analysis: Analysis, result: LineResult) -> Context:
    """What analysis/kit_working.html puts into the formulas."""
    line = result.line
    holder = None if line.store == Store.WAREHOUSE else line.unit_id
    records = log_url(analysis, line.unit_id, part=line.part_id, asset=line.asset_id, holder=holder)
    return formulas(result) | {"records_url": records}


def formulas(result: LineResult) -> Context:
    """For analysis/kit_steps.html."""
    line = result.line
    return {
        "result": result,
        "count": result.demand / line.set_size,
        "chi2_lower": float(rates.chi2_quantile(1 - result.probability, 2 * result.tested_sets)),
        "chi2_upper": float(rates.chi2_quantile(result.probability, 2 * result.tested_sets + 2)),
        "tested_norm": _tested_norm(result),
        "forecast_basis": forecast.basis(result),
        "forecast_steps": forecast_working.steps(result),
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
