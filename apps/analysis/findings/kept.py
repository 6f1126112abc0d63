"""Findings kept between requests, a region at a time, until something that they rest on is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from django.utils.translation import get_language

from apps.core import clock
from apps.core.paging import Ids
from apps.equipment.models import Placement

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
    """Returns the ranked findings for display. Their corrections have no `make`, so acting on one finds it afresh."""
    return ranked(each for found in by_subtree(scope, providers, scope.subtrees) for each in found)


def by_subtree(scope: Scope, providers: Sequence[Provider], subtrees: Sequence[Subtree]) -> list[list[Finding]]:
    return [[each for provider in providers for each in _of_subtree(scope, x, provider)] for x in subtrees]


def _of_subtree(scope: Scope, subtree: Subtree, provider: Provider) -> list[Finding]:
    key = ("findings", provider.__module__, provider.__name__, subtree.key, get_language())
    if provider is log.find:
        return _of_slips(scope, subtree, key)

    def update(earlier: list[Finding] | None, changed: list[int]) -> list[Finding]:
        own = scope.afresh(subtree)
        if earlier is not None and provider is meters.find and changed != subtree.unit_ids:
            return _for_showing(_with_meters_of(changed, earlier, own))
        return _for_showing(provider(own))

    return scope.kept.by_unit(key, subtree.unit_ids, update, clock.today(), meters=provider is meters.find)


def _of_slips(scope: Scope, subtree: Subtree, key: tuple[object, ...]) -> list[Finding]:
    """The slips are always current. Their words rest only on the units that have one."""
    if not (slips := scope.slips.of_units(subtree.unit_ids)):
        return []
    # Meters are read only to see whether a silent asset is still there.
    silent = any(each.kind == SlipKind.SILENT_ASSET for each in slips)
    units, given = {each.unit_id for each in slips}, (slips, clock.today(), silent and scope.last_day_of_all)
    return scope.kept.result(
        key, units, lambda: _for_showing(log.of_slips(scope.afresh(subtree), slips)), given, silent
    )


def _with_meters_of(changed: list[int], earlier: list[Finding], scope: Scope) -> list[Finding]:
    """Every morning's checks bring readings, so only the assets of the units that were written to are judged again."""
    assets = set(Placement.objects.filter(unit__in=Ids(changed)).values_list("asset", flat=True))
    # An asset that was merged or handed over has no placement left to show for it.
    assets |= {each.asset_id for each in earlier if each.asset_id and each.unit_id in changed}
    fresh = meters.of_assets(scope, sorted(assets)) if assets else []
    return [each for each in earlier if each.asset_id not in assets] + fresh


def _for_showing(findings: list[Finding]) -> list[Finding]:
    return list(map(_shown, findings))


def _shown(finding: Finding) -> Finding:
    corrections = tuple(replace(each, label=str(each.label), make=None) for each in finding.corrections)
    return replace(finding, message=str(finding.message), corrections=corrections)
