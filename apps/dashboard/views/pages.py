from django.http import HttpResponseBase

from apps.analysis.engine import Analysis
from apps.analysis.forms.question import Question
from apps.analysis.sentences import caveats, readiness
from apps.analysis.views.page import Context, analysis_page, chosen_type
from apps.checks import today
from apps.core.paging import page_of
from apps.turnout.overview import Overview
from apps.units.access import Request

from .. import attention, charts, headline, spares
from ..board import Board
from ..what_if import WhatIf

MOST_OF_A_TOPIC = 200
MOST_OF_TURNOUT = 5
# Each has two instructions with their reasons.
FLIPS_A_PAGE = 25


def _board(request: Request, analysis: Analysis) -> tuple[Board, Context]:
    kind, question = chosen_type(request, analysis), Question(analysis.scope, request.GET)
    return Board(analysis, kind.pk if kind else None, question.query), {"chosen_type": kind}


@analysis_page("dashboard/dashboard.html")
def dashboard(request: Request, analysis: Analysis) -> Context:
    board, context = _board(request, analysis)
    context |= {"overview": Overview(analysis, request.user, board.digest.turnout), "most": MOST_OF_TURNOUT}
    if not board.whole.holdings.size:
        # A system with typed reliabilities needs no equipment.
        topics = attention.topics(board, attention.SHORT_LIST, ["turnout", "system"])
        return context | {
            "answer": readiness.summary(analysis, board.whole),
            "children": board.children,
            "findings": attention.short_list(topics),
            "all_findings": sum(topic.total for topic in topics),
        }
    topics = attention.topics(board, attention.SHORT_LIST)
    return (
        context
        | charts.of(board)
        | spares.of(board)
        | {
            "board": board,
            "unchecked": today.not_checked(analysis.unit) if analysis.period.ends_now else [],
            "types": sorted(board.figures.types.values(), key=lambda kind: kind.sort_key),
            "figures": headline.figures(board),
            "findings": attention.short_list(topics),
            "all_findings": sum(topic.total for topic in topics),
            "silent": sum(topic.total for topic in topics if topic.key == "silent"),
            "remarks": attention.remarks(board),
            "damage": readiness.damage(board.whole.tally),
            "caveats": board.caveats,
        }
    )


@analysis_page("dashboard/attention.html")
def all_attention(request: Request, analysis: Analysis) -> Context:
    board, context = _board(request, analysis)
    return context | {
        "topics": attention.topics(board, MOST_OF_A_TOPIC),
        "remarks": attention.remarks(board),
        "kits_url": board.url("kits"),
    }


@analysis_page("dashboard/what_if.html")
def what_if(request: Request, analysis: Analysis) -> Context | HttpResponseBase:
    board, context = _board(request, analysis)
    comparison, scope = WhatIf(board), analysis.scope
    if request.GET.get("format") == "csv":
        return comparison.flips.as_file()
    page = page_of(request, comparison.flips, FLIPS_A_PAGE)
    if scope.is_above_regions and page.number == 1:
        context["regions"] = [
            (row, board.url("what_if", row.subject.pk, load=None)) for row in comparison.flips.by_region(scope)
        ]
        context["parts"] = [
            (row, board.url("kits", q=row.subject, load="emergency")) for row in comparison.flips.by_part()
        ]
    return context | {
        "comparison": comparison,
        "page": page,
        "in_emergency": "?" + board.url("unit", load="emergency", type=None).partition("?")[2],
        "caveats": caveats.of_period(analysis, comparison.normal.whole.tally)
        + readiness.caveats(comparison.normal.whole),
    }
