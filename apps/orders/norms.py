"""Accepting new norms: what a decision rests on, and the one way to store it."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.core import clock
from apps.methods import kit_correction
from apps.spares.models import Kit, KitLine, Store
from apps.units import changes
from apps.units.models import Role, Unit, User

from .models import NormDecision


class Choice(NamedTuple):
    result: LineResult
    norm: int


def key_of(result: LineResult) -> str:
    """Names a line in a form or link. A part that is in no kit has no line yet."""
    line = result.line
    return str(line.id or f"{line.unit_id}p{line.part_id}")


def differs(result: LineResult) -> bool:
    return result.recommended is not None and result.recommended != result.line.norm


def inputs_of(analysis: Analysis, result: LineResult) -> dict[str, Any]:
    """Of a judged line. Rates are sets an hour; no value depends on the reader's language."""
    line, decision, forecast = result.line, result.decision, result.forecast
    if decision is None or forecast is None:
        raise ValueError("a line that is not judged has no inputs")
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
        **asdict(decision),
        "period_demand": result.period_demand,
        "forecast": forecast._asdict(),
    }


def fingerprint(analysis: Analysis, results: Iterable[LineResult]) -> str:
    """Differs if any input of any of these lines does. The last digits of a sum may depend on the order of rows."""
    stored = json.dumps({key_of(each): inputs_of(analysis, each) for each in results})
    return digest(json.loads(stored, parse_float=lambda digits: f"{float(digits):.6g}"))


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def essentials(result: LineResult) -> tuple[Any, ...]:
    """What does not drift as the hours pass, unless it matters."""
    return result.line.norm, result.demand, result.assets, result.verdict, result.recommended


def sufficiencies(choices: list[Choice]) -> list[float]:
    """Of the new norms, each at its kit's own measured rate."""
    sets = [norm // result.line.set_size for result, norm in choices]
    return kit_correction.sufficiency(sets, [result.period_demand or 0 for result, _norm in choices]).tolist()


def is_stored(request_key: str) -> bool:
    return NormDecision.objects.filter(request_key=request_key).exists()


@transaction.atomic
def accept(analysis: Analysis, choices: list[Choice], user: User, reason: str, request_key: str) -> int:
    """All of them or none. Returns how many were stored: 0 if this request was stored before."""
    allowed = KitLine.objects.visible_to(user, Role.OFFICER).filter(retired=False).select_related("kit", "part")
    wanted = sorted(result.line.id for result, _norm in choices if result.line.id)
    # A line that does not exist yet cannot be held, so its unit is, as when a line is added by hand.
    unkitted = Unit.objects.filter(pk__in={result.line.unit_id for result, _norm in choices if not result.line.id})
    list(unkitted.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    lines = allowed.select_for_update(no_key=True, of=["self"]).order_by("pk").in_bulk(wanted)
    if is_stored(request_key):
        return 0
    for result, _norm in choices:
        seen = result.line
        if seen.id and (seen.id not in lines or lines[seen.id].norm != seen.norm):
            raise ValidationError(_("Somebody else changed “%(name)s” meanwhile.") % {"name": seen.part})
    changed = [(lines[result.line.id], Decimal(norm)) for result, norm in choices if result.line.id]
    changes.set_many("norm", changed, user)
    created = _new_lines([choice for choice in choices if not choice.result.line.id], user)
    shared = {"user": user, "author": str(user), "at": clock.now(), "reason": reason, "request_key": request_key}
    decisions = [
        NormDecision(
            unit_id=result.line.unit_id,
            line_id=result.line.id or created[key_of(result)].pk,
            old_norm=Decimal(result.line.norm),
            new_norm=norm,
            sufficiency_after=chance,
            inputs=inputs_of(analysis, result),
            **shared,
        )
        for (result, norm), chance in zip(choices, sufficiencies(choices), strict=True)
    ]
    return len(NormDecision.objects.bulk_create(decisions, batch_size=500))


def _new_lines(choices: list[Choice], user: User) -> dict[str, KitLine]:
    """A part that was in no kit goes into its unit's group kit, which is made if need be."""
    units = {result.line.unit_id for result, _norm in choices}
    kits = {kit.unit_id: kit for kit in Kit.objects.filter(unit__in=units, store=Store.GROUP).order_by("-pk")}
    kits |= {unit: changes.save(Kit(unit_id=unit), user) for unit in units - set(kits)}
    taken = set(KitLine.objects.filter(kit__in=kits.values()).values_list("kit", "part"))
    lines = {}
    for result, norm in choices:
        kit = kits[result.line.unit_id]
        if (kit.pk, result.line.part_id) in taken:
            cause = _("%(unit)s once kept “%(part)s”. Bring that line back on the Stock page, then accept its norm.")
            raise ValidationError(cause % {"unit": result.unit, "part": result.line.part})
        lines[key_of(result)] = KitLine(kit=kit, part_id=result.line.part_id, norm=Decimal(norm))
    changes.create_many(list(lines.values()), user)
    return lines
