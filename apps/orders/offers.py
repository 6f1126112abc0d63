"""The norms that a page offers, as arrays, and what tells that their figures have changed."""

import hashlib
import re
from typing import Any, NamedTuple

import numpy as np

from apps.analysis.engine import Analysis
from apps.analysis.engine.kits import LineResult, RankedLines
from apps.core.arrays import Flags, Floats, Ints, pair

# What does not drift as the hours pass, unless it matters.
ESSENTIALS = ("norm", "demand", "assets", "verdict", "recommended")
_INPUTS = (*ESSENTIALS, "set_size", "period_days", "probability", "planned", "mean", "variance", "own_exposure")


class Offer(NamedTuple):
    """The norms offered for `lines`, NaN where none may be accepted. `listed` flags those worth a decision."""

    lines: RankedLines
    norms: Floats
    listed: Flags
    plan: dict[str, Any] | None = None

    @classmethod
    def of_lines(cls, analysis: Analysis) -> "Offer":
        """The norms that each line's own advice gives."""
        lines = analysis.kits
        known, advised = lines.column("foreseen"), lines.column("advised_norm")
        return cls(lines, np.where(known, np.floor(advised), np.nan), known & (advised != lines.column("norm")))

    @classmethod
    def of_plan(cls, analysis: Analysis, keys: Ints, norms: Floats, wanted: Flags, plan: dict[str, Any]) -> "Offer":
        """A plan's norms for the lines with these keys, at any level. The `wanted` ones need a decision."""
        lines = analysis.kits
        found, offered, listed = lines.find(keys), np.full(len(lines), np.nan), np.zeros(len(lines), bool)
        offered[found[found >= 0]], listed[found[found >= 0]] = norms[found >= 0], wanted[found >= 0]
        return cls(lines, offered, listed, plan)

    def find(self, keys: list[str]) -> Ints:
        """Positions, or −1 for a line that is not offered."""
        found = self.lines.find(np.array(list(map(_number_of, keys)), np.int64))
        found[found >= 0] = np.where(np.isnan(self.norms[found[found >= 0]]), -1, found[found >= 0])
        return found


def key_of(result: LineResult) -> str:
    """Names a line in a form or link. A part that is in no kit has no line yet."""
    line = result.line
    return str(line.id or f"{line.unit_id}p{line.part_id}")


def _number_of(key: str) -> int:
    """The key as a number like those of `Lines.key`, or 0 if it is not a key."""
    if re.fullmatch(r"[1-9][0-9]{0,17}", key):
        return int(key)
    match = re.fullmatch(r"([1-9][0-9]{0,8})p([1-9][0-9]{0,8})", key)
    return -int(pair(int(match[1]), int(match[2]))) if match else 0


def worth_storing(analysis: Analysis, chosen: Ints, norms: Floats) -> Ints:
    """Returns those of the `chosen` positions in `analysis.lines` that need a decision.

    A plan's norm that equals today's needs one too, if the line's own advice would undo it. A warehouse's advice
    follows the norms of its kits, so it may come to do that once they change.
    """
    advice, part = analysis.advice, analysis.lines.part[chosen]
    is_new = (norms != advice.norm[chosen]) | (norms != advice.advised_norm[chosen])
    unsettled = (analysis.lines.is_warehouse & ~advice.own.is_planned)[chosen]
    return chosen[is_new | (unsettled & np.isin(part, part[is_new]))]


def inputs(analysis: Analysis, positions: Ints, offered: Floats) -> Floats:
    """A row for each of these lines that differs if any input of the line does."""
    # Above a region, each region's hours are counted up to a moment of its own.
    names = _INPUTS if analysis.scope.is_above_regions else (*_INPUTS, "asset_hours", "load_factor")
    keys = np.divmod(analysis.kits.column("key")[positions], 2**31)
    figures = np.column_stack([*(analysis.kits.column(name)[positions] for name in names), offered])
    # The last digits of a sum may depend on the order of rows.
    return np.column_stack([*keys, figures.astype(np.float32)])


def fingerprint(analysis: Analysis, rows: Floats) -> str:
    """A digest of the rows that `inputs` gives, whatever their order."""
    asked = f"{analysis.period.first} {analysis.period.last} {analysis.emergency}"
    return hashlib.sha256(asked.encode() + rows[np.lexsort(rows[:, :2].T)].tobytes()).hexdigest()[:32]
