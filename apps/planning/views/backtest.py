"""The backtest's page: its sentences, chart and tables."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.analysis.charts.base import QUIET, Chart, Estimate, estimates, titled
from apps.analysis.engine import Analysis
from apps.analysis.sentences import caveats
from apps.analysis.views.page import Context, analysis_page, log_url
from apps.core import formats
from apps.core.paging import page_of
from apps.units.access import Request

from ..backtest import is_cut
from ..backtest_scores import LEAST_TRIALS, Replay, Scores
from ..backtest_trials import Rule, Trial
from .parts import part_id

RULES = {
    Rule.NORM: gettext_lazy("Today’s norms"),
    Rule.LOWEST_KEPT: gettext_lazy("Lowest norm that the χ² test allows"),
    Rule.RECOMMENDED: gettext_lazy("Recommended stock"),
}


@analysis_page("planning/backtest.html")
def backtest(request: Request, analysis: Analysis) -> Context | HttpResponse:
    if analysis.as_it_stood:
        # The norms that are tried are always today's, so that day only ends the period.
        return redirect(f"{request.path}?from={analysis.period.first}&to={analysis.period.last}")
    replay, part = Replay.of(analysis), part_id(request)
    scores = replay.scores if part is None else replay.scores.of_part(part)
    page = page_of(request, scores.parts if part is None else replay.trials.of_part(part) if replay.trials else [])
    regions = [(subtree, each if part is None else each.of_part(part)) for subtree, each in replay.regions]
    return {
        "scores": scores,
        "answer": answer(scores),
        "caveats": (remarks(replay, analysis) if part is None else []) + caveats.of_period(analysis),
        "rules": list(zip(RULES.values(), scores.rules, strict=True)),
        "chart": scores.is_enough and chart(scores),
        "part": part and scores.count and scores.name,
        "page": page,
        "rows": [_part_row(each) if part is None else _trial_row(each) for each in page],
        "regions": [(subtree, *_part_row(each)) for subtree, each in regions if each.count],
        "records_url": log_url(analysis, part=scores.count and part),
    }


def _trial_row(trial: Trial) -> tuple[Trial, list]:
    return trial, [(label, trial.stock[rule], trial.short(rule)) for rule, label in RULES.items()]


def _part_row(part: Scores) -> tuple[Scores, list]:
    return part, list(zip(RULES.values(), part.rules, strict=True))


def answer(scores: Scores) -> str:
    if not scores.count:
        return _(
            "There is too little history to replay. A kit line needs half a replenishment period of log to learn "
            "from, and a whole one after it within the chosen period."
        )
    if not scores.is_enough:
        said = _(
            "There is too little history to give shares. Replenishment periods replayed: %(count)s, and at least "
            "%(least)s are needed. The counts below are only examples."
        )
        return said % {"count": scores.count, "least": LEAST_TRIALS}
    said = _(
        "The recommended stock would have lasted until replenishment in %(recommended)s of past periods, "
        "and today’s norms in %(norm)s."
    ) % {score.rule.value: _share(score.share) for score in scores.rules}
    ours, promised = scores.rules[-1], scores.promised or 0
    if (ours.high or 0) < promised:
        verdict = _("The recommendation fell short of the required %(p)s by more than chance explains: hold more.")
    elif (ours.low or 0) >= promised:
        verdict = _("The recommendation reached the required %(p)s.")
    else:
        verdict = _("The recommendation’s difference from the required %(p)s may be chance.")
    return f"{said} {verdict % {'p': formats.percent(promised)}}"


def _share(share: float | None) -> str:
    """A count of what happened may be all or none."""
    return f"{share:.0%}" if share in (0, 1) else formats.percent(share)


def remarks(replay: Replay, analysis: Analysis) -> list[str]:
    said, counts = [], replay.left_out
    if replay.scores.count and counts.unforeseen:
        left_out = _(
            "Periods left out although the part was used: %(count)s. The line had too little history before them, "
            "or the part was in no kit and had not been needed before."
        )
        said.append(left_out % {"count": formats.number(counts.unforeseen)})
    if counts.silent:
        silent = _("Periods left out because their unit has logged nothing since they began: %(count)s.")
        said.append(silent % {"count": formats.number(counts.silent)})
    if counts.one_for_one:
        singly = _("Lines left out because each piece is reordered as it is used: %(count)s.")
        said.append(singly % {"count": formats.number(counts.one_for_one)})
    if counts.behind_kits:
        behind = _("Warehouse lines left out because they meet only what their kits cannot: %(count)s.")
        said.append(behind % {"count": formats.number(counts.behind_kits)})
    if is_cut(analysis.period):
        said.append(_("Only the last six years of the period are replayed."))
    return said


def chart(scores: Scores) -> Chart:
    rows = [
        Estimate(str(RULES[each.rule]), 100 * (each.share or 0), 100 * (each.low or 0), 100 * (each.high or 0))
        for each in scores.rules
    ]
    trace, layout, height = estimates(_("Share and its likely range"), rows, "")
    required = 100 * (scores.promised or 0)
    layout["xaxis"] = titled(_("Periods that the stock lasted, %"), range=[-2, 102])
    dashed = {"color": QUIET, "dash": "dash", "width": 1.5}
    layout["shapes"] = [
        {"type": "line", "x0": required, "x1": required, "yref": "paper", "y0": 0, "y1": 1, "line": dashed}
    ]
    label = f"{_('Required')}: {formats.percent(scores.promised)}"
    above = {"yref": "paper", "y": 1, "xanchor": "right", "yanchor": "bottom", "showarrow": False}
    layout["annotations"].append(above | {"x": required, "text": label})
    layout |= {"showlegend": True, "legend": {"orientation": "h", "yref": "container", "y": 0}}
    layout["margin"] = {"l": 8, "r": 12, "t": 24, "b": 8}
    return Chart(
        _("How often each stock would have lasted"),
        "",
        [trace],
        layout,
        [_("Stock"), _("Periods that the stock lasted, %"), _("Likely range")],
        [
            [row.label, formats.number(row.value, 1), f"{formats.number(row.low, 1)} – {formats.number(row.high, 1)}"]
            for row in rows
        ],
        height + 30,
    )
