"""Kit lines counted by region and by part, and all of them as a file."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from apps.core import csv_files, text
from apps.core.arrays import Ints, locate, sums

from ..engine import Scope
from ..engine.kits import Action, RankedLines
from ..sentences import instruction
from ..sentences import kits as sentences

PARTS_SHOWN = 10


class Counted(NamedTuple):
    """How many lines have each instruction. `subject` is a unit, or a part's name."""

    subject: Any
    lines: int
    order: int
    to_raise: int
    unknown: int
    to_lower: int
    pieces: int


def by_region(lines: RankedLines, scope: Scope) -> list[tuple[Counted, bool]]:
    """Each row comes with a flag that says whether it counts only what a unit above the regions holds itself."""
    subtrees = scope.subtrees
    owner = np.repeat(np.arange(len(subtrees)), [len(each.unit_ids) for each in subtrees])
    group = owner[locate(np.array(list(scope.position)), lines.column("unit_id"))]
    counted = _counted(lines, group, [each.unit for each in subtrees])
    return [(row, each.alone) for row, each in zip(counted, subtrees, strict=True) if row.lines or not each.alone]


def by_part(lines: RankedLines) -> list[Counted]:
    """The parts that the most lines have to order."""
    names = lines.part_names
    counted = _counted(lines, locate(np.array(list(names), np.int64), lines.column("part")), list(names.values()))
    ranked = sorted(counted, key=lambda row: (-row.order, -row.to_raise, -row.lines, text.sort_key(row.subject)))
    return [row for row in ranked[:PARTS_SHOWN] if row.lines]


def _counted(lines: RankedLines, group: Ints, subjects: list[Any]) -> list[Counted]:
    told = [lines.told_to(action) for action in (Action.ORDER, Action.RAISE, Action.UNKNOWN, Action.LOWER)]
    columns = [sums(group, each, len(subjects)).astype(int).tolist() for each in (1, *told, lines.column("order"))]
    return list(map(Counted, subjects, *columns))


def as_file(lines: RankedLines) -> StreamingHttpResponse:
    """The lines are written a region at a time, the worst first in each."""
    header = [_("Unit"), _("Code"), _("Kit"), _("Part"), _("What to do"), _("Order now"), _("On hand"), _("Norm")]
    header += [_("New norm"), _("Recommended"), _("Sufficiency"), _("Sufficiency of the norm")]
    header += [_("Used by failures"), _("χ² test")]

    def rows() -> Iterator[list[object]]:
        for of_region in lines.by_table():
            for each in of_region:
                line, told = each.line, each.instruction
                yield [
                    *(each.unit.name, each.unit.code, line.kit, line.part, instruction.label(each), told.order),
                    *(line.on_hand, line.norm, None if told.norm == line.norm else told.norm),
                    *(sentences.recommended(each), each.sufficiency_on_hand),
                    *(each.sufficiency_of_norm if each.is_advised else None, each.demand),
                    sentences.verdict_label(each),
                ]

    return csv_files.download("kit-lines", header, rows())
