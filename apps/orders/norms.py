"""Accepting new norms: what a decision rests on, and the one way to store it."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal
from itertools import compress
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.core import clock
from apps.spares.models import Kit, KitLine, Store
from apps.units import changes
from apps.units.models import Role, Unit, User

from .models import NormDecision


class Choice(NamedTuple):
    result: LineResult
    norm: int
    # What was offered, and the plan that offered it if the choice follows one.
    offered: int
    plan: dict[str, Any] | None = None


class Offer(NamedTuple):
    """A norm by key for each line that may be accepted, and the lines that are worth a decision, worst first."""

    norms: dict[str, int]
    listed: list[LineResult]
    plan: dict[str, Any] | None = None

    @classmethod
    def of_lines(cls, analysis: Analysis) -> "Offer":
        """Each line's own advice."""
        results = [each for each in analysis.kits if each.forecast]
        differing = [each for each in results if each.instruction.norm != each.line.norm]
        return cls({key_of(each): int(each.instruction.norm) for each in results}, differing)

    @classmethod
    def of_plan(cls, analysis: Analysis, norms: list[tuple[LineResult, int]], plan: dict[str, Any]) -> "Offer":
        listed = sorted(worth_storing(analysis, norms), key=LineResult.urgency)
        return cls({key_of(result): norm for result, norm in norms}, listed, plan)

    def choice(self, result: LineResult, typed: int | None = None) -> Choice:
        """A number that was typed over the plan's is the officer's own, and its line is judged alone."""
        offered = self.norms[key_of(result)]
        norm = offered if typed is None else typed
        return Choice(result, norm, offered, self.plan if norm == offered else None)


def key_of(result: LineResult) -> str:
    """Names a line in a form or link. A part that is in no kit has no line yet."""
    line = result.line
    return str(line.id or f"{line.unit_id}p{line.part_id}")


def worth_storing(analysis: Analysis, norms: list[tuple[LineResult, int]]) -> list[LineResult]:
    """A plan's norm that equals today's needs a decision too, if the line's own advice would undo it.

    A warehouse's advice follows the norms of its kits, so it may come to do that once they change.
    """
    settled = {line.id for line in compress(analysis.lines.all, analysis.advice.own.is_planned)}

    def is_new(result: LineResult, norm: int) -> bool:
        return not norm == result.line.norm == result.instruction.norm

    parts = {result.line.part_id for result, norm in norms if is_new(result, norm)}
    return [
        result
        for result, norm in norms
        if is_new(result, norm)
        or (result.line.id not in settled and result.line.store == Store.WAREHOUSE and result.line.part_id in parts)
    ]


def inputs_of(analysis: Analysis, result: LineResult) -> dict[str, Any]:
    """Rates are sets an hour; no value depends on the reader's language. The test's keys are absent without a test."""
    line, decision, forecast = result.line, result.decision, result.forecast
    of_line = ("part", "kit_name", "store", "asset", "norm", "set_size", "period_days")
    of_result = ("probability", "load_factor", "demand", "planned", "assets", "asset_hours", "hours", "recommended")
    return {
        "unit": result.unit.name,
        "unit_code": result.unit.code,
        "in_kit": line.id is not None,
        "from": analysis.period.first.isoformat(),
        "to": analysis.period.last.isoformat(),
        "emergency": analysis.emergency,
        **{name: getattr(line, name) for name in of_line},
        **{name: getattr(result, name) for name in of_result},
        **(asdict(decision) if decision else {}),
        "tested_sets": result.tested_sets,
        # By the forecast, as is the decision's `sufficiency_after` wherever this key is present.
        "sufficiency_before": result.sufficiency_of_norm,
        "period_demand": result.period_demand,
        "forecast": forecast and forecast._asdict(),
    }


def fingerprint(analysis: Analysis, results: Iterable[LineResult], offer: Offer) -> str:
    """Differs if any input of any of these lines does. The last digits of a sum may depend on the order of rows."""
    stored = json.dumps({key_of(each): [inputs_of(analysis, each), offer.norms[key_of(each)]] for each in results})
    return digest(json.loads(stored, parse_float=lambda digits: f"{float(digits):.6g}"))


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def essentials(result: LineResult) -> tuple[Any, ...]:
    """What does not drift as the hours pass, unless it matters."""
    return result.line.norm, result.demand, result.assets, result.verdict, result.recommended


def sufficiencies(analysis: Analysis, choices: list[Choice]) -> list[float]:
    """The chance that each new norm lasts a period, by the forecast."""
    position = {key_of(each): index for index, each in enumerate(analysis.line_results)}
    chosen, pieces = [position[key_of(each.result)] for each in choices], analysis.advice.norm.copy()
    pieces[chosen] = [each.norm for each in choices]
    return analysis.advice.needs.chance_for_period(pieces)[chosen].tolist()


def is_stored(request_key: str) -> bool:
    return NormDecision.objects.filter(request_key=request_key).exists()


@transaction.atomic
def accept(analysis: Analysis, choices: list[Choice], user: User, reason: str, request_key: str) -> int:
    """All of them or none. Returns how many were stored: 0 if this request was stored before."""
    allowed = KitLine.objects.visible_to(user, Role.OFFICER).filter(retired=False).select_related("kit", "part")
    wanted = sorted(result.line.id for result, *_rest in choices if result.line.id)
    # A line that does not exist yet cannot be held, so its unit is, as when a line is added by hand.
    unkitted = Unit.objects.filter(pk__in={result.line.unit_id for result, *_rest in choices if not result.line.id})
    list(unkitted.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    lines = allowed.select_for_update(no_key=True, of=["self"]).order_by("pk").in_bulk(wanted)
    if is_stored(request_key):
        return 0
    for result, *_rest in choices:
        seen = result.line
        if seen.id and (seen.id not in lines or lines[seen.id].norm != seen.norm):
            raise ValidationError(_("Somebody else changed “%(name)s” meanwhile.") % {"name": seen.part})
    changed = [(lines[result.line.id], Decimal(norm)) for result, norm, *_rest in choices if result.line.id]
    changes.set_many("norm", [(line, norm) for line, norm in changed if norm != line.norm], user)
    created = _new_lines([choice for choice in choices if not choice.result.line.id], user)
    shared = {"user": user, "author": str(user), "at": clock.now(), "reason": reason, "request_key": request_key}
    decisions = [
        NormDecision(
            unit_id=result.line.unit_id,
            line_id=result.line.id or created[key_of(result)].pk,
            old_norm=Decimal(result.line.norm),
            new_norm=norm,
            sufficiency_after=chance,
            inputs=inputs_of(analysis, result) | {"offered": offered} | ({"plan": plan} if plan else {}),
            **shared,
        )
        for (result, norm, offered, plan), chance in zip(choices, sufficiencies(analysis, choices), strict=True)
    ]
    return len(NormDecision.objects.bulk_create(decisions, batch_size=500))


def _new_lines(choices: list[Choice], user: User) -> dict[str, KitLine]:
    """A part that was in no kit goes into its unit's group kit, which is made if need be."""
    units = {result.line.unit_id for result, *_rest in choices}
    kits = {kit.unit_id: kit for kit in Kit.objects.filter(unit__in=units, store=Store.GROUP).order_by("-pk")}
    kits |= {unit: changes.save(Kit(unit_id=unit), user) for unit in units - set(kits)}
    taken = set(KitLine.objects.filter(kit__in=kits.values()).values_list("kit", "part"))
    lines = {}
    for result, norm, *_rest in choices:
        kit = kits[result.line.unit_id]
        if (kit.pk, result.line.part_id) in taken:
            cause = _("%(unit)s once kept “%(part)s”. Bring that line back on the Stock page, then accept its norm.")
            raise ValidationError(cause % {"unit": result.unit, "part": result.line.part})
        lines[key_of(result)] = KitLine(kit=kit, part_id=result.line.part_id, norm=Decimal(norm))
    changes.create_many(list(lines.values()), user)
    return lines
