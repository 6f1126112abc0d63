"""Findings kept between requests, a region at a time, for as long as nothing in that region is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

from django.utils.translation import get_language

from apps.core import clock, result_cache
from apps.core.paging import Ids
from apps.equipment.models import Placement
from apps.stamps.sums import Stamps

from ..engine.facts import Scope, SlipKind, Subtree
from . import log, meters
from .finding import Finding

Provider = Callable[[Scope], list[Finding]]


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """What moves a figure most comes first. Two regions may find the same thing."""
    distinct: dict[str, Finding] = {}
    for each in sorted(findings, key=lambda each: (-each.effect, not each.set_aside, each.subject)):
        distinct.setdefault(each.subject, each)
    return list(distinct.values())


def of_scope(scope: Scope, providers: Sequence[Provider]) -> list[Finding]:
    """For showing. Their corrections have no `make`: whoever acts on one finds it afresh."""
    return ranked(each for found in by_subtree(scope, providers, scope.subtrees) for each in found)


def by_subtree(scope: Scope, providers: Sequence[Provider], subtrees: Sequence[Subtree]) -> list[list[Finding]]:
    # What is usual is learnt from the whole region, so a neighbour's write can change a station's findings.
    region = None if scope.is_above_regions else scope.region.unit_ids
    stamps = Stamps(region or scope.position)
    # The log's findings read meters only to see whether a silent asset is still there.
    silent = {each.unit_id for each in scope.slips.all if each.kind == SlipKind.SILENT_ASSET}
    found = []
    for subtree in subtrees:
        metered = (meters.find,) if silent.isdisjoint(subtree.unit_ids) else (meters.find, log.find)
        proofs = {each: stamps.by_unit(region or subtree.unit_ids, meters=each in metered) for each in providers}
        starts = {scope.log_starts[scope.position[pk]] for pk in subtree.unit_ids}
        found.append(_of_subtree(scope, subtree, proofs, (stamps.shared, starts, scope.edges, clock.today())))
    return found


def _of_subtree(
    scope: Scope, subtree: Subtree, stamps: dict[Provider, dict[int, int]], common: object
) -> list[Finding]:
    own = cache(lambda: scope.afresh(subtree))
    found: list[Finding] = []
    for provider, now in stamps.items():
        key = ("findings", provider.__module__, provider.__name__, subtree.key, get_language())
        entry: tuple[object, dict[int, int], list[Finding]] | None = result_cache.get(key)
        if not entry or entry[:2] != (common, now):
            if entry and entry[0] == common and provider is meters.find:
                fresh = _with_meters_of([pk for pk in subtree.unit_ids if entry[1].get(pk) != now[pk]], entry[2], own())
            else:
                fresh = provider(own())
            result_cache.put(key, entry := (common, now, list(map(_for_showing, fresh))))
        found += entry[2]
    return found


def _with_meters_of(changed: list[int], earlier: list[Finding], scope: Scope) -> list[Finding]:
    """Every morning's checks bring readings, so only the assets of the units that were written to are judged again."""
    assets = set(Placement.objects.filter(unit__in=Ids(changed)).values_list("asset", flat=True))
    # An asset that was merged or handed over has no placement left to show for it.
    assets |= {each.asset_id for each in earlier if each.asset_id and each.unit_id in changed}
    fresh = meters.of_assets(scope, Ids(assets)) if assets else []
    return [each for each in earlier if each.asset_id not in assets] + fresh


def _for_showing(finding: Finding) -> Finding:
    corrections = tuple(replace(each, label=str(each.label), make=None) for each in finding.corrections)
    return replace(finding, message=str(finding.message), corrections=corrections)
