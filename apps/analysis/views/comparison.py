"""Which is more reliable: a category ranked, two types, or one type in two units."""

from urllib.parse import urlencode

from django.urls import reverse

from apps.core.paging import page_of
from apps.failures.models import Kind
from apps.units.access import Request

from ..charts.comparison import failure_rates
from ..engine import Analysis
from ..engine.comparison import Holdings, Pair, Side
from ..forms.comparison import CategoryChoice, PairChoice, TwoTypes, TwoUnits
from ..forms.question import KEPT
from ..sentences import caveats
from ..sentences import comparison as sentences
from ..sentences.comparison_doubts import doubts
from .page import Context, analysis_page, log_url

# The clearest differences come first.
PAIRS_ON_A_PAGE = 20


@analysis_page("analysis/comparison_ranking.html")
def ranking(request: Request, analysis: Analysis) -> Context:
    form = CategoryChoice(Holdings.of(analysis), request.GET)
    if not form.is_valid():
        return {"form": form}
    ranked, name = form.ranking(), sentences.type_name
    context = {"form": form, "answer": sentences.summary(ranked)}
    if not ranked.pairs:
        return context
    page = page_of(request, ranked.pairs, PAIRS_ON_A_PAGE)
    return context | {
        "ranking": ranked,
        "doubts": doubts(ranked.sides, name),
        "caveats": caveats.of_period(analysis),
        "chart": failure_rates(ranked.sides, name),
        "rows": [_row(side, name) | {"beats": ranked.beats[side]} for side in ranked.sides],
        "page": page,
        "pairs": [_verdicts(pair, name) | {"url": _pair_url(request, pair)} for pair in page],
    }


@analysis_page("analysis/comparison_types.html")
def two_types(request: Request, analysis: Analysis) -> Context:
    return _answer(analysis, TwoTypes(Holdings.of(analysis), request.GET), sentences.type_name)


@analysis_page("analysis/comparison_units.html")
def two_units(request: Request, analysis: Analysis) -> Context:
    return _answer(analysis, TwoUnits(Holdings.of(analysis), request.GET, request.user), sentences.unit_name)


def _answer(analysis: Analysis, form: PairChoice, name: sentences.Namer) -> Context:
    if not form.is_valid() or not (pair := form.pair):
        return {"form": form}
    said = []
    for side in pair.sides:
        # What holds for one side only must say which.
        said.append(caveats.of_period(side.source.analysis, side.tally))
    shared = [each for each in said[0] if each in said[1]]
    own = [
        f"{name(side)}: {each}"
        for side, its in zip(pair.sides, said, strict=True)
        for each in its
        if each not in shared
    ]
    return tested(pair, name) | {
        "form": form,
        "answer": sentences.verdict(pair, name),
        "doubts": doubts(pair.sides, name),
        "caveats": shared + own,
        "chart": failure_rates(pair.sides, name),
        "rows": [_row(side, name) for side in pair.by_size],
    }


def tested(pair: Pair, name: sentences.Namer) -> Context:
    """Returns the context of analysis/comparison_verdicts.html and comparison_steps.html."""
    return _verdicts(pair, name) | {
        "how_much": sentences.how_much(pair, name),
        "paper_warnings": sentences.paper_warnings(pair),
        "failures": pair.first.failures + pair.second.failures,
        "share": pair.by_size[0].count / (pair.first.count + pair.second.count),
        "scaled_total": pair.result.larger_failures + pair.result.scaled_failures,
    }


def _verdicts(pair: Pair, name: sentences.Namer) -> Context:
    return {
        "pair": pair,
        "result": pair.result,
        "exact_verdict": sentences.exact_verdict(pair, name),
        "paper_verdict": sentences.paper_verdict(pair, name),
        "p": sentences.p_text(pair.result.p_value),
        "corrected": sentences.p_text(pair.p_value),
        "p0": sentences.p_text(pair.result.equal_probability),
        "p0_approx": sentences.p_text(pair.result.equal_probability_approx),
    }


def _row(side: Side, name: sentences.Namer) -> Context:
    return {
        "side": side,
        "name": name(side),
        "interval": sentences.rate_interval(side),
        "records_url": log_url(side.source.analysis, side.unit.pk, kind=Kind.FAILURE, type=side.type.pk),
    }


def _pair_url(request: Request, pair: Pair) -> str:
    kept = {name: request.GET[name] for name in KEPT if request.GET.get(name)}
    query = urlencode({"type": pair.first.type.pk, "other_type": pair.second.type.pk, **kept})
    return f"{reverse('compare_types', args=[pair.first.unit.pk])}?{query}"
