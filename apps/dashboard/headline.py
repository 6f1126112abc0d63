"""The five figures at the top, each with its change from the previous period."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from apps.analysis.engine.kits import Action
from apps.analysis.sentences import readiness
from apps.analysis.targets import Standing
from apps.core import formats

from . import comparing
from .board import Board
from .digest import Outline


class HeadlineFigure(NamedTuple):
    """Without a `value`, the `text` says why. `status` is a style and its words."""

    key: str
    label: str
    value: float | None
    text: str
    change: str
    url: str
    hint: str = ""
    status: tuple[str, str] | None = None


def figures(board: Board) -> list[HeadlineFigure]:
    now, before, analysis = board.digest.outline, board.previous, board.analysis
    ready, waiting, risky = _head_count(now, "ready"), _head_count(now, "awaiting_parts"), _at_risk(now)
    day = {"day": formats.day(analysis.period.last)}
    bounded = now.tally.at_most or before.tally.at_most
    nothing = _("Nothing to compare with")
    unlike = comparing.log_obstacle(now, before) and nothing
    target = _("Target: %(target)s") % {"target": formats.amount(analysis.target)}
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
            readiness.ready(now.tally),
            # As a share, or a growing fleet would hide that more of it is out of action.
            unlike
            or _change(
                _ready_percent(now),
                _ready_percent(before),
                1,
                readiness.ready(before.tally),
                pgettext("of a percentage", "points"),
            ),
            board.url("fleet_state", show="not_ready"),
            "" if ready is None else _("Not ready: %(count)s") % {"count": formats.number(now.tally.assets - ready)},
        ),
        HeadlineFigure(
            "observed",
            _("Observed Kг"),
            now.tally.observed,
            readiness.observed(now.tally),
            # The difference of two upper limits says nothing.
            unlike
            or _change(
                None if bounded else now.tally.observed, before.tally.observed, 4, readiness.observed(before.tally)
            ),
            whole or board.url("readiness"),
            target,
            _in_words(board.judge.observed(board.whole, analysis.target)),
        ),
        HeadlineFigure(
            "modelled",
            _("Modelled Kг"),
            now.modelled,
            readiness.coefficient(now.modelled),
            (comparing.norms_obstacle(now, before) and nothing)
            or _change(now.modelled, before.modelled, 4, readiness.coefficient(before.modelled)),
            whole or board.url("readiness"),
            target,
            _in_words(board.judge.modelled(board.whole, analysis.target)),
        ),
        HeadlineFigure(
            "awaiting_parts",
            _("Awaiting parts"),
            waiting,
            _("not enough data") if waiting is None else formats.number(waiting),
            unlike
            or _change(waiting, _head_count(before, "awaiting_parts"), 0, formats.number(before.tally.awaiting_parts)),
            board.url("fleet_state", show="awaiting_parts"),
            "" if waiting is None else _("Under repair in all: %(count)s") % {"count": formats.number(now.tally.down)},
        ),
        HeadlineFigure(
            "at_risk",
            _("Kit lines at risk"),
            risky,
            _("not enough data") if risky is None else _("%(count)s of %(total)s") % _numbers(risky, now.counted),
            (comparing.stock_obstacle(now, before) and nothing)
            or _change(risky, earlier := _at_risk(before), 0, formats.number(earlier)),
            board.url("kits", show="at_risk"),
            _stock_hint(board, risky is not None),
        ),
    ]


def _numbers(count: float, total: float) -> dict[str, str]:
    return {"count": formats.number(count), "total": formats.number(total)}


def _head_count(group: Outline, name: str) -> float | None:
    """Before the log starts, nobody knows who was out of action."""
    return getattr(group.tally, name) if group.tally.observed_hours and not group.tally.hides_repairs else None


def _ready_percent(group: Outline) -> float | None:
    ready = _head_count(group, "ready")
    return None if ready is None or not group.tally.assets else 100 * ready / group.tally.assets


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


def _in_words(standing: Standing) -> tuple[str, str] | None:
    return {
        Standing.BELOW: ("bad", _("below the target")),
        Standing.UNDER: ("", _("under target, may be chance")),
        Standing.MEETS: ("good", _("meets the target")),
    }.get(standing)


def _change(now: float | None, before: float | None, places: int, shown: str, measure: str = "") -> str:
    if before is None:
        return _("No earlier figure")
    was = _("was %(value)s") % {"value": shown}
    if now is None:
        return was
    if not (step := round(round(now, places) - round(before, places), places)):
        return _("No change")
    size = f"{formats.number(step, places)} {measure}".strip()
    return f"{'▲ +' if step > 0 else '▼ '}{size}, {was}"
