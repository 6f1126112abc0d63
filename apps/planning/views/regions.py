"""The tables of a plan above the regions: by region and by part, with the ways down."""

from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np
from django.urls import reverse

from apps.core import text
from apps.core.paging import PAGE_SIZE
from apps.equipment.models import Part

from ..forms.goal import LEAST_TARGET
from ..joined import JoinedPlan
from ..regional import Parts, Region


class Row(NamedTuple):
    name: str
    url: str
    buy: float
    cost: float
    moved: float
    surplus: float
    # None for a part.
    region: Region | None = None


def by_region(plan: JoinedPlan, asked: str, part: int | None) -> list[Row]:
    """`asked` is the page's own query. With a `part`, the figures are of that part alone."""
    rows, listed = [], 0
    for region in plan.regions:
        parts, result = region.result.parts, region.result
        totals = [float(column[parts.part == part].sum() if part else column.sum()) for column in parts[1:]]
        if not region.subtree.alone:
            url = _url(plan, region)
        else:
            # It has no page of its own, so the way leads to its rows in the whole list.
            query = f"{asked}&" if asked else "?"
            url = f"{query}list=purchases&page={listed // PAGE_SIZE + 1}" if result.lengths["purchases"] else ""
        listed += result.lengths["purchases"]
        if any(totals) if part else result.counts.lines or not region.subtree.alone:
            rows.append(Row(region.subtree.unit.name, url, *totals, region))  # type: ignore[arg-type,call-arg]
    return sorted(rows, key=lambda row: -row.cost)


def _url(plan: JoinedPlan, region: Region) -> str:
    """The region's own page, asked for its share. It counts on its own surplus alone."""
    analysis, share, unit = plan.analysis, region.share, region.subtree.unit
    asked: dict[str, Any] = {}
    if share.budget is not None or (share.target or 1) < LEAST_TARGET:
        asked["budget"] = f"{region.outline.result.outcome.cost if share.budget is None else share.budget:.2f}"
    elif level := share.target or share.sufficiency:
        asked["target" if share.target else "sufficiency"] = level
    if region.outline.has_own_period:
        asked |= {"from": analysis.period.first, "to": analysis.period.last, "history": "period"}
    if bool(analysis.scope.tree.emergencies_on(unit.pk, analysis.period.last)) != analysis.emergency:
        asked["load"] = "emergency" if analysis.emergency else "normal"
    return reverse("plan", args=[unit.pk]) + (f"?{urlencode(asked)}" if asked else "")


def by_part(plan: JoinedPlan, asked: str) -> list[Row]:
    """Lists the parts that are moved or bought, the dearest first."""
    chosen = np.flatnonzero(plan.parts.buy + plan.parts.moved)
    parts = Parts._make(column[chosen] for column in plan.parts)
    names, query = dict(Part.objects.values_list("pk", "name")), f"{asked}&" if asked else "?"
    rows = zip(*(column.tolist() for column in parts), strict=True)
    found = [Row(names[pk], f"{query}part={pk}", *totals) for pk, *totals in rows]
    return sorted(found, key=lambda row: (-row.cost, text.sort_key(row.name)))
