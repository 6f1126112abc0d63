"""A plan as text for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from apps.analysis.findings import Figure
from apps.analysis.findings.set_aside import touching
from apps.analysis.sentences import set_aside
from apps.analysis.text_report import WIDTH
from apps.core import formats

from . import repairs
from .answer import PlanAnswer
from .rows import Step
from .sentences import omissions
from .sentences import plan as plan_words


def render(plan: PlanAnswer) -> str:
    wrapped = (textwrap.fill(line, WIDTH, subsequent_indent="  " * line.startswith("-")) for line in _lines(plan))
    return "\n".join(wrapped).replace("\u00a0", " ")


def _lines(plan: PlanAnswer) -> Iterator[str]:
    analysis = plan.analysis
    yield f"{analysis.unit} ({analysis.unit.code})"
    if not plan.counts.lines:
        yield _("A plan needs kit lines with their stock and prices, and records that name the part used.")
        return
    load = _("emergency load") if analysis.emergency else _("normal load")
    yield f"{_('History')}: {formats.day(analysis.history.first)} – {formats.day(analysis.history.last)}; {load}."
    yield from ("", *filter(None, (plan_words.answer(plan), plan_words.comparison(plan))))
    yield from (f"- {each}" for each in plan_words.remarks(plan) + plan_words.explanations(plan))
    yield from (f"- {each}" for each in plan_words.caveats(plan))
    yield from (f"- {each}" for each in set_aside.listed(touching(analysis, [Figure.READINESS, Figure.SPARES])))
    yield from _section(_("What open repairs lack"), map(_need, plan.lists["repairs"]))
    yield from _section(_("What to move"), (text for step in plan.steps for text in _moves(step)))
    yield from _section(_("What to buy"), map(_purchase, plan.lists["purchases"]))
    for each in omissions.of_plan(plan):
        rows = (f"{result.line.part} · {omissions.place(result)}" for result in each.results)
        yield from _section(each.title, rows, each.why)


def _section(title: str, rows: Iterable[str], *opening: str) -> list[str]:
    listed = [f"- {row}" for row in rows]
    return ["", title.upper(), *opening, *listed] if listed else []


def _need(need: repairs.Need) -> str:
    use, asset = need.use, need.use.record.asset
    return f"{use.part.name} × {formats.amount(need.quantity)} · {asset.unit} · {asset.number}. {omissions.cover(need)}"


def _moves(step: Step) -> Iterator[str]:
    for each in step.transfers:
        route = f"{omissions.place(each.giver)} → {omissions.place(step.result)}"
        yield f"{step.result.line.part} × {formats.number(each.pieces)}: {route}"


def _purchase(step: Step) -> str:
    cost = _("no price") if step.cost is None else plan_words.money(step.cost)
    said = f"{step.result.line.part} × {formats.number(step.buy)} · {omissions.place(step.result)}: {cost}"
    if step.until_delivery:
        said += "; " + _("used before the order arrives: %(count)s") % {"count": formats.amount(step.until_delivery)}
    return said
