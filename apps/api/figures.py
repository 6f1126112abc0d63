"""Describes what apps.analysis.serializers.report gives. What cannot be computed is null."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from apps.analysis.engine.kits import Action, Reason
from apps.analysis.engine.turnout import Doubt


def means(description: str) -> Any:
    return Field(description=description)


class Figures(BaseModel):
    # A figure that is not described yet is still passed on.
    model_config = ConfigDict(extra="allow")


class SetAside(Figures):
    total: int
    readiness: int = means("Those that touch readiness; one value may touch several kinds of figure.")
    spares: int
    lives: int


class Heading(Figures):
    unit: str = means("The unit's code.")
    name: str
    first: date = Field(alias="from")
    to: date
    history_from: date = means("The first day of the history that forecasts learn from.")
    history_to: date = means("Its last day. Today's use counts only from tomorrow.")
    ends_at_last_record: bool = means("The period was ended at the last record, because that is old.")
    log_start: date | None
    emergency: bool = means("Failure rates are multiplied by the load factor.")
    set_aside: SetAside = means("How many doubtful values the figures are worked out without. `review` lists them.")


class Group(Figures):
    assets: int = means("At the period's end, as are the other head counts.")
    down: int
    awaiting_parts: int
    servicing: int
    laid_up: int
    ready: int | None = means("Null if the log never says when repairs ended.")
    failures: int = means("In the period, from wear.")
    unknown_duration: int = means("Failures whose down time is not known.")
    up_hours: float
    down_hours: float
    accidents: int = means("Failures and defects with that cause. They enter no rate.")
    combat_damage: int
    damage_unknown_duration: int = means("Failures with either cause whose down time is not known.")
    damage_hours: float = means("The part of `down_hours` that only accidents and combat damage explain.")
    unlogged_hours: float = means("In service while no log was kept. They count in no figure.")
    servicing_hours: float
    assumed_share: float | None = means("The share of observed hours that rests on assumed service dates.")
    observed: float | None = means("Availability Kг from the log, 0 to 1.")
    observed_at_most: bool = means("`observed` is only an upper bound.")
    utilisation_at_most: bool
    utilisation: float | None = means("Availability with maintenance counted as down time.")
    modelled: float | None = means("Availability modelled with kits and warehouses at their norms.")
    no_spares: float | None = means("Modelled with no spares.")
    unlimited_spares: float | None = means(
        "Modelled with spares always at hand. A lower bound if some assets have a hidden wait, and null if all do."
    )
    assets_without_arrivals: int = means("Modelled on a log that uses parts but never says when they arrived.")
    assets_with_hidden_wait: int = means("Of those, the ones whose repair times may already hold the wait for parts.")
    operational: float | None = means("The chance of being ready and lasting `mission_hours`.")
    mission_hours: float
    not_ready: float | None = means("Assets expected to be out of action.")
    borrowed: dict[str, int] = means("Assets modelled on figures from outside their unit, by source.")


class Readiness(Group):
    target: float
    left_out: list[str] = means("Types that the model leaves out.")
    records_outside_observed_time: int


class TypeReadiness(Group):
    type: str
    load_factor: float | None
    t0_hours: float | None = means("Mean time between failures.")
    t0_low: float | None = means("Its lower confidence bound.")
    t0_high: float | None = means("Its upper confidence bound.")
    repair_hours: float | None = means("Mean repair time of the closed failures.")
    hours_under_repair: float | None = means("Tр*, which the model uses: overlaps count once, and open repairs too.")
    restore_hours: float | None = means("Mean time to restore, with the wait for parts.")


class Forecast(Figures):
    """Next period's demand, in sets, planned use included. An occasion is one job. Exposures are in asset-hours."""

    sets: int = means("The stock that covers it with `probability`.")
    mean: float
    variance: float
    dispersion: float = means("φ: how much more the occasions vary than a steady stream would.")
    own_weight: float = means(
        "The share of the rate that rests on the line's own history; the rest is its neighbours'."
    )
    prior_shape: float = means("k: the neighbours' experience counts as this many occasions over `prior_exposure`.")
    prior_exposure: float = means("k/μ")
    own_exposure: float = means("The line's own, in the history.")
    next_exposure: float = means("F, with the load factor.")
    pooled_kits: int = means("The kits behind the prior, or 0.")
    basis: str = means("`pooled`; `too_few` neighbours to pool; or the `subtree` that a warehouse backs.")
    period_hours: float = means("The replenishment period, or the resupply time of a line replenished one for one.")
    occasions: float = means("Expected in that period.")
    rate_doubt: float = means("The relative variance of their rate.")
    size: float = means("The sets that one occasion takes, on average.")
    size_variance: float
    growth: float = means("The rise in a year that is allowed for, as a share.")
    rising: bool = means("The log shows that rise clearly.")
    season: float | None = means("The period's demand against an average one's; null if the log shows no seasons.")
    surged: bool = means("The line's own use has jumped, so only its last year counts.")
    heavy_user: bool = means("The kit uses far more than its neighbours, so its own history prevails.")
    past_occasions: float = means("In the history.")
    past_pieces: float = means("The pieces that they took.")
    past_planned: float = means("Of those, the pieces of planned maintenance.")
    weighted_occasions: float = means("j: the line's own, weighted by age.")
    weighted_exposure: float = means("E: its exposure, weighted by age, season and trend.")
    known_hours: float = means("How long the line, or the neighbours that it learns from, were observed.")
    used: bool = means("It or those neighbours have used the part.")


class KitDecision(Figures):
    id: int | None = means("The kit line; null for a part that was used but is in no kit.")
    unit: str
    kit: str | None
    store: str | None
    asset: str | None
    part: str
    norm: int | float | None
    on_hand: int | float | None
    set_size: int
    period_days: int | float
    demand: int | float | None = means("Unplanned use in the period.")
    planned_use: int | float | None
    assets: int = means("Assets that the line serves.")
    hours: float | None = means("Observed hours per served asset.")
    load_factor: float
    probability: float = means("The sufficiency target.")
    rate: float | None = means("Demand an hour, with the load factor.")
    rate_low: float | None
    rate_high: float | None
    lower: float | None = means("The lowest rate that the norm fits.")
    upper: float | None = means("The highest rate that the norm fits.")
    verdict: str | None = means("Of the χ² test: increase, keep or decrease. It is evidence; act on `instruction`.")
    provisional: bool | None = means("The data are too few to be sure of the verdict.")
    sufficiency: float | None = means("The test's chance that `tested_sets` cover a period's failures.")
    sufficiency_on_hand: float | None = means(
        "By the forecast: that the stock, with orders, lasts until replenishment."
    )
    at_risk: bool | None = means("`sufficiency_on_hand` is below `probability`.")
    stockout_share: float | None = means("P(x): the share of demands that find the kit empty, at its norm.")
    recommended: int | None = means("The least stock that lasts a period with `probability`, in pieces.")
    forecast: Forecast | None = means("What `recommended` rests on.")
    advised: bool = means("False where `recommended` and `sufficiency_of_norm` are a guess, or another line serves.")
    tested_sets: int = means("The test's m: the norm less a period's planned use, in sets.")
    sufficiency_of_norm: float | None = means("By the forecast: the chance that the norm lasts a period.")
    on_order: int | float = means("Pieces ordered and not yet received.")
    instruction: str = means(f"What to do: {', '.join(Action)}. `raise` and `lower` are about the norm.")
    reason: str = means(f"Why: {', '.join(Reason)}.")
    quantity: int | float | None = means("The pieces to order, or the new norm.")
    advised_norm: int | float = means("The norm to have. It is `norm` where no change is advised.")
    suggested_set_size: int | None


class Weibull(Figures):
    shape: float
    scale: float
    mean_life: float | None
    b10: float | None = means("The age by which a tenth have failed.")


class ConstantRate(Figures):
    rate: float
    low: float | None
    high: float | None


class Life(Figures):
    type: str
    component: str
    clock: str = means("What ages are measured in: engine_hours, odometer_km or calendar_hours.")
    failures: int
    censored: int = means("Lives that did not end in a failure.")
    left_out: dict[str, int] = means("Lives that could not be used, by cause.")
    mle: Weibull | None = means("Fitted by maximum likelihood.")
    regression: Weibull | None = means("Fitted by rank regression.")
    bounds: dict[str, list[float | None]] | None = means("Confidence bounds of shape, scale and b10.")
    pattern: str | None = means("What the shape says about wear.")
    exponential: ConstantRate | None


class TurnoutStanding(Figures):
    unit: str = means("The code of the unit that holds the assets.")
    met: bool | None = means("At the period's end. Null where the log shows no shortage, but `doubt` is set.")
    doubt: str | None = means(f"Why the log is no proof of readiness: {', '.join(Doubt.values)}.")
    short_since: datetime | None = means("Null also where there were never enough.")
    one_failure_from_short: bool
    share_met: float | None = means("Of `observed_hours`.")
    share_met_at_most: bool = means("Some outages have no known duration.")
    observed_hours: float = means("The hours in which something was required and the log was kept.")


class UnitTurnout(TurnoutStanding):
    name: str


class AbsentAsset(Figures):
    asset: str
    state: str = means("awaiting_parts, under_repair, servicing, laid_up or lent.")
    since: datetime | None
    record_id: int | None


class Lender(Figures):
    unit: str
    can_spare: int
    assets: list[str] = means("To choose from, those in reserve first.")


class CategoryTurnout(TurnoutStanding):
    category: str = means("Or the name of a type that has none.")
    type_id: int | None = means("Only for a type that has no category.")
    required: int = means("0 where it is switched off, only borrowed, or no longer held.")
    is_default: bool
    ready: int
    not_ready: list[AbsentAsset]
    borrowed: list[str]
    lenders: list[Lender] = means("For a shortage: the neighbours inside the unit that was asked about.")


class TurnoutAnswer(Heading):
    turnout: list[CategoryTurnout]
    turnout_units: list[UnitTurnout] = means("With every category met at once.")


class ReadinessAnswer(Heading):
    readiness: Readiness


class TypesAnswer(Heading):
    types: list[TypeReadiness]


class KitsAnswer(Heading):
    kits: list[KitDecision]


class LivesAnswer(Heading):
    lives: list[Life]


class Report(TurnoutAnswer, LivesAnswer, KitsAnswer, TypesAnswer, ReadinessAnswer):
    pass
