from datetime import date
from typing import Any

from ninja import Query, Router

from apps.analysis.engine import Analysis
from apps.analysis.serializers import report as serializers
from apps.planning.backtest_scores import LEAST_TRIALS, Replay, Scores
from apps.planning.backtest_trials import Rule
from apps.units.access import Request

from ..asking import Asked, analysis_of
from ..figures import Figures, Heading, means

router = Router(tags=["Analyses"], by_alias=True)


class RuleScore(Figures):
    rule: Rule = means("Today's norms, the lowest norm that the test keeps, or the recommended stock.")
    lasted: int = means("Trials in which the stock covered the demand.")
    share: float | None = means(f"Of the trials. Null with fewer than {LEAST_TRIALS}.")
    low: float | None = means("The lower end of the share's 90% interval.")
    high: float | None = means("Its upper end.")
    short: float = means("Pieces lacking, over all trials.")
    pieces: float = means("Held at one time: each line's mean stock, summed.")
    cost: float | None = means("Their value in UAH, of priced lines only. Null if no line has a price.")


class Replayed(Figures):
    trials: int = means("A trial is one kit line over one replenishment period.")
    idle: int = means("Trials in which nothing was used.")
    used: float = means("Pieces, over all trials.")
    rules: list[RuleScore]


class PartReplayed(Replayed):
    part_id: int
    part: str


class BacktestAnswer(Heading, Replayed):
    promised: float | None = means("The required sufficiency, averaged over the trials.")
    days: list[date] = means("On which stocks were chosen.")
    unforeseen: int = means("Periods with demand that followed too little history to be tried.")
    silent: int = means("Periods left out because their unit has logged nothing since they began.")
    one_for_one: int = means("Lines left out because their stock is not meant to last a period.")
    behind_kits: int = means("Warehouse lines left out because they top up other lines.")
    unpriced: list[str] = means("Parts with a line that has no price.")
    parts: list[PartReplayed]


def _replayed(scores: Scores) -> dict[str, Any]:
    rules = [score._asdict() for score in scores.rules]
    return {"trials": scores.count, "idle": scores.idle, "used": scores.used, "rules": rules}


@router.get("/units/{int:unit_id}/backtest", response=BacktestAnswer)
def get_backtest(request: Request, unit_id: int, asked: Query[Asked]) -> Any:
    """Replays the period. Each past day takes the load that was in force then, whatever `load` says."""
    chosen = analysis_of(request, unit_id)
    whole = Analysis(chosen.scope, chosen.period)
    scores, left_out, *_by_place = Replay.of(whole)
    return {
        **serializers.heading(whole),
        **_replayed(scores),
        **left_out._asdict(),
        "promised": scores.promised,
        "days": scores.days,
        "unpriced": scores.unpriced,
        "parts": [{"part_id": part.part_id, "part": part.name, **_replayed(part)} for part in scores.parts],
    }
