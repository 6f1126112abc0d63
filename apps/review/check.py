"""Every rule, asked of what is stored."""

from collections.abc import Sequence

from apps.analysis.engine.facts import Scope, Subtree
from apps.analysis.findings import Finding, kept, set_aside
from apps.merging import duplicates

PROVIDERS: tuple[kept.Provider, ...] = (*set_aside.PROVIDERS, duplicates.find)


def findings(scope: Scope) -> list[Finding]:
    """What moves a figure most comes first. They are kept until the region's next write."""
    return kept.of_scope(scope, PROVIDERS)


def by_subtree(scope: Scope, subtrees: Sequence[Subtree]) -> list[list[Finding]]:
    return list(map(kept.ranked, kept.by_subtree(scope, PROVIDERS, subtrees)))


def source_of(scope: Scope, subject: str) -> tuple[Finding, Subtree, kept.Provider] | None:
    """A finding as it is shown, with where and by which rules it can be found afresh."""
    for provider in PROVIDERS:
        for subtree, found in zip(scope.subtrees, kept.by_subtree(scope, [provider], scope.subtrees), strict=True):
            for each in found:
                if each.subject == subject:
                    return each, subtree, provider
    return None
