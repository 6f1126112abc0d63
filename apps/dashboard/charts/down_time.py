"""How down time divides into repair, waiting for parts and maintenance."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.analysis.charts.base import Chart
from apps.core import formats

from .bars import AMBER, BLUE, GREY, bars, frame
from .grouping import Grouping
from .heat import type_columns
from .observed import ObservedReadiness

CHARTED = 10


class Split(NamedTuple):
    name: str
    url: str
    figure: ObservedReadiness

    @property
    def hours(self) -> tuple[float, float, float]:
        """Returns the hours of repair, of waiting for parts and of maintenance."""
        tally = self.figure.tally
        return max(tally.down_hours - tally.waiting_hours, 0), tally.waiting_hours, tally.servicing_hours

    @property
    def at_least(self) -> bool:
        return self.figure.at_most or self.figure.tally.untimed_maintenance > 0

    def row(self) -> list[str]:
        total = sum(self.hours)
        if not total:
            return [self.name, *[formats.MISSING] * 3, _("not enough data"), self.figure.doubts]
        whole = (_("at least %(value)s") if self.at_least else "%(value)s") % {"value": formats.number(total)}
        return [self.name, *map(formats.number, self.hours), whole, self.figure.doubts]


def splits(sample: Grouping) -> list[Split]:
    """Splits the down time by sub-unit, or in a station by type. The longest comes first."""
    if sample.board.children:
        label, named = sample.branch_of, [(branch.name, sample.url(branch)) for branch in sample.branches]
    else:
        columns, label = type_columns(sample)
        named = [(name, sample.url(sample.branches[-1], kind)) for kind, name in columns]
    found = sample.grouped(label, [sample.analysis.target] * len(named))
    held = [Split(*names, figure) for names, figure in zip(named, found, strict=True) if figure.tally.observed_hours]
    return sorted(held, key=lambda split: -sum(split.hours))


def chart(sample: Grouping) -> Chart | None:
    found = splits(sample)
    drawn = [split for split in found if sum(split.hours)][:CHARTED]
    if not drawn:
        return None
    names, links = [_("Repair"), _("Waiting for parts"), _("Maintenance")], [split.url for split in drawn]
    traces = [
        bars(names[i], [split.hours[i] for split in drawn], colour, links, shape)
        for i, (colour, shape) in enumerate([(BLUE, ""), (AMBER, "/"), (GREY, ".")])
    ]
    labels = [
        _("%(name)s (few records)") % {"name": split.name} if split.figure.uncertain else split.name for split in drawn
    ]
    layout, height = frame(labels, _("Hours, all assets together"), hoverformat=",.0f")
    notes = []
    if any(split.at_least for split in found):
        notes.append(_("Some records are incomplete, so the true down time may be longer."))
    if len(drawn) < len(found):
        notes.append(_("The rest are in the table."))
    headings = [_("Unit") if sample.board.children else _("Equipment type"), *names, _("Total"), _("Note")]
    rows, links = [split.row() for split in found], [split.url for split in found]
    if any(split.figure.tally.damage_hours for split in found):
        headings.insert(-1, _("Of which accidents and combat damage"))
        for row, split in zip(rows, found, strict=True):
            row.insert(-1, formats.number(split.figure.tally.damage_hours))
    return Chart(_("Causes of down time"), " ".join(notes), traces, layout, headings, rows, height, links)
