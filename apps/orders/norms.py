"""Accepting new norms: what a decision rests on, and the one way to store it."""

import hashlib
import json
from dataclasses import asdict
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult
from apps.core import clock
from apps.core.arrays import Floats, Ints
from apps.core.paging import Ids
from apps.spares.models import Kit, KitLine, Store
from apps.units import changes
from apps.units.models import Role, Unit, User

from .models import NormDecision
from .offers import key_of

_BATCH = 500


class Choices(NamedTuple):
    """Positions in the analysis's `kits`, with the norm to accept, what was offered, and the plan that offered it."""

    positions: Ints
    norms: Floats
    offered: Floats
    plan: dict[str, Any] | None = None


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


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def is_stored(request_key: str) -> bool:
    return NormDecision.objects.filter(request_key=request_key).exists()


@transaction.atomic
def accept(analysis: Analysis, choices: Choices, user: User, reason: str, request_key: str) -> int:
    """Stores all the chosen norms or none. Returns how many were stored, or 0 if this request was stored before."""
    ids, units = (analysis.kits.column(name)[choices.positions] for name in ("id", "unit_id"))
    # A line that does not exist yet cannot be held, so its unit is, as when a line is added by hand.
    unkitted = Unit.objects.filter(pk__in=set(units[ids == 0].tolist()))
    list(unkitted.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    allowed = KitLine.objects.visible_to(user, Role.OFFICER).filter(retired=False, pk__in=Ids(ids.tolist()))
    held = dict(allowed.select_for_update(no_key=True, of=["self"]).order_by("pk").values_list("pk", "norm"))
    if is_stored(request_key):
        return 0
    shared = {"user": user, "author": str(user), "at": clock.now(), "reason": reason, "request_key": request_key}
    # A batch at a time, since a country's lines would not fit in memory as objects.
    for start in range(0, ids.size, _BATCH):
        rows = slice(start, start + _BATCH)
        batch = Choices(choices.positions[rows], choices.norms[rows], choices.offered[rows], choices.plan)
        _store(analysis, batch, held, user, shared)
    return ids.size


def _store(analysis: Analysis, choices: Choices, held: dict[int, Decimal], user: User, shared: dict[str, Any]) -> None:
    table = analysis.kits.table(choices.positions)
    results = table.results(np.arange(len(table)), analysis.scope.tree)
    chosen = list(zip(results, choices.norms.astype(int).tolist(), strict=True))
    for seen in (result.line for result in results):
        if seen.id and held.get(seen.id) != seen.norm:
            raise ValidationError(_("Somebody else changed “%(name)s” meanwhile.") % {"name": seen.part})
    changed = {result.line.id: norm for result, norm in chosen if result.line.id and norm != result.line.norm}
    lines = KitLine.objects.select_related("kit", "part").in_bulk(changed)
    changes.set_many("norm", [(lines[pk], Decimal(norm)) for pk, norm in changed.items()], user)
    created = _new_lines([(result, norm) for result, norm in chosen if not result.line.id], user)
    figures = zip(chosen, choices.offered.astype(int).tolist(), table.chance_with(choices.norms).tolist(), strict=True)
    NormDecision.objects.bulk_create(
        NormDecision(
            unit_id=result.line.unit_id,
            line_id=result.line.id or created[key_of(result)].pk,
            old_norm=Decimal(result.line.norm),
            new_norm=norm,
            sufficiency_after=chance,
            # A number that was typed over the plan's is the officer's own, and its line is judged alone.
            inputs=inputs_of(analysis, result)
            | {"offered": offered}
            | ({"plan": choices.plan} if choices.plan and norm == offered else {}),
            **shared,
        )
        for (result, norm), offered, chance in figures
    )


def _new_lines(choices: list[tuple[LineResult, int]], user: User) -> dict[str, KitLine]:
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
