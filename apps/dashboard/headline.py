"""The five figures at the top, and how they have changed where that is known."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.analysis.engine.kits import Action
from apps.analysis.sentences import readiness
from apps.analysis.targets import Standing
from apps.core import coefficients, formats

from . import comparing
from .board import Board
from .digest.outline import Outline


class HeadlineFigure(NamedTuple):
    """A headline figure. If it has no `value`, `text` says why.

    `status` is a style and its words, and `term` explains the label.
    """

    key: str
    label: str
    value: float | None
    text: str
    url: str
    hint: str = ""
    change: comparing.Change | None = None
    status: tuple[str, str] | None = None
    term: str = ""


def figures(board: Board) -> list[HeadlineFigure]:
    now, week, analysis = board.digest.outline, board.digest.week_earlier, board.analysis
    ready, waiting, risky = _head_count(now, "ready"), _head_count(now, "awaiting_parts"), _at_risk(now)
    not_ready = None if ready is None else now.tally.assets - ready
    day, target = {"day": formats.day(analysis.period.last)}, analysis.target
    whole = (
        board.url("type_readiness", board.unit.pk, board.type_id, type=None)
        if board.whole.holdings.size and board.type_id
        else ""
    )
    return [
        HeadlineFigure(
            "ready",
            _("Ready now") if analysis.period.ends_now else _("Ready on %(day)s") % day,
            ready,
            readiness.ready(now.tally) if now.tally.observed_hours else _("not enough data"),
            board.url("fleet_state", show="not_ready"),
            "" if ready is None else _("Not ready: %(count)s") % {"count": formats.number(not_ready)},
            comparing.since_last_week(board, not_ready, week.not_ready, _("not ready a week earlier: %(count)s")),
        ),
        HeadlineFigure(
            "observed",
            _("Observed Kг"),
            now.tally.observed,
            readiness.observed(now.tally, target),
            whole or board.url("readiness"),
            readiness.observed_meaning(now.tally),
            comparing.since_last_year(board),
            _in_words(board.judge.observed(board.whole, target), target),
            _("the share of the period that equipment was ready"),
        ),
        HeadlineFigure(
            "modelled",
            _("Modelled Kг"),
            now.modelled,
            readiness.modelled(board.whole, target),
            whole or board.url("readiness"),
            coefficients.meaning(now.modelled),
            status=_in_words(board.judge.modelled(board.whole, target), target),
            term=_("the readiness to expect with the kits’ norms"),
        ),
        HeadlineFigure(
            "awaiting_parts",
            _("Awaiting parts"),
            waiting,
            _("not enough data") if waiting is None else formats.number(waiting),
            board.url("fleet_state", show="awaiting_parts"),
            "" if waiting is None else _("Under repair in all: %(count)s") % {"count": formats.number(now.tally.down)},
            comparing.since_last_week(board, waiting, week.awaiting_parts, _("a week earlier: %(count)s")),
        ),
        HeadlineFigure(
            "at_risk",
            _("Kit lines at risk"),
            risky,
            _("not enough data") if risky is None else _("%(count)s of %(total)s") % _numbers(risky, now.counted),
            board.url("kits", show="at_risk"),
            _stock_hint(board, risky is not None),
            term=_("stock may run out before it is replenished"),
        ),
    ]


def _numbers(count: float, total: float) -> dict[str, str]:
    return {"count": formats.number(count), "total": formats.number(total)}


def _head_count(group: Outline, name: str) -> float | None:
    """Returns a count of assets, or None before the log starts or where it hides repairs, as nobody then knows."""
    return getattr(group.tally, name) if group.tally.observed_hours and not group.tally.hides_repairs else None


def _at_risk(outline: Outline) -> float | None:
    return outline.at_risk if outline.counted_in_kits else None


def _stock_hint(board: Board, judged: bool) -> str:
    analysis, digest = board.analysis, board.digest
    if orders := digest.instructions.counts[Action.ORDER]:
        said = _("To order now: %(count)s") % {"count": formats.number(orders)}
    elif judged:
        said = _("Nothing to order")
    else:
        return _("Needs counted stock and some history") if digest.outline.lines else ""
    return said if analysis.period.ends_now or analysis.as_it_stood else f"{said}. {_('With today’s stock')}"


def _in_words(standing: Standing, target: float) -> tuple[str, str] | None:
    said = {
        Standing.BELOW: ("bad", _("below the target of %(target)s")),
        Standing.UNDER: ("warn", _("below the target of %(target)s, perhaps by chance")),
        Standing.MEETS: ("good", _("meets the target of %(target)s")),
    }.get(standing)
    return said and (said[0], said[1] % {"target": formats.amount(target)})
