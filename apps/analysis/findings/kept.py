"""Findings kept between requests, a region at a time, for as long as nothing in that region is written."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from django.utils.translation import get_language

from apps.core import clock, result_cache
from apps.stamps.sums import Stamps
from apps.units.models import Unit

from ..engine.facts import Scope, Subtree, region_of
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
    region = None if scope.is_above_regions else _region_around(scope)
    stamps = Stamps(region or scope.position)
    found = []
    for subtree in subtrees:
        starts = {scope.log_starts[scope.position[pk]] for pk in subtree.unit_ids}
        proof = stamps.of(region or subtree.unit_ids), starts, clock.today()
        found.append(_of_subtree(subtree, providers, proof))
    return found


def _region_around(scope: Scope) -> list[int]:
    top = region_of([scope.unit.pk])[scope.unit.pk]
    if top == scope.unit.pk and not scope.alone:
        return list(scope.position)
    return list(Unit.objects.under(top).values_list("pk", flat=True))


def _of_subtree(subtree: Subtree, providers: Sequence[Provider], proof: object) -> list[Finding]:
    own: Scope | None = None
    found: list[Finding] = []
    for provider in providers:
        key = ("findings", provider.__module__, provider.__name__, subtree.key, get_language())
        entry = result_cache.get(key)
        if not entry or entry[0] != proof:
            # A scope of its own, so that nothing is read before the stamps were.
            own = own or Scope(subtree.unit, alone=subtree.alone)
            result_cache.put(key, entry := (proof, list(map(_for_showing, provider(own)))))
        found += entry[1]
    return found


def _for_showing(finding: Finding) -> Finding:
    corrections = tuple(replace(each, label=str(each.label), make=None) for each in finding.corrections)
    return replace(finding, message=str(finding.message), corrections=corrections)
