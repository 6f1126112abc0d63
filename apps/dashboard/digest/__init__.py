"""All that the dashboard needs of an analysis, in a form that adds up.

A region, or anything smaller, is digested afresh on every request. Above that, the regions' kept digests are joined,
and only those that something was written to are worked out again.
"""

from apps.analysis.engine import Analysis
from apps.analysis.engine.readiness import HoldingFigures

from .whole import Digest


def current(analysis: Analysis, type_id: int | None) -> tuple[Digest, HoldingFigures]:
    if not analysis.scope.is_above_regions:
        return Digest.of(analysis, type_id), analysis.figures
    # Both have an entry a holding, so they are kept as one: a write between two readings would set them askew.
    parts = analysis.by_subtree(("digest", type_id), lambda each: (Digest.of(each, type_id), each.readiness.table()))
    digests, tables = map(list, zip(*parts, strict=True))
    return Digest.joined(digests), HoldingFigures.joined(analysis.scope, tables)
