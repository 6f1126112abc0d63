"""What the time out of use went on."""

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
        """Repair, waiting for parts, maintenance."""
        tally = self.figure.tally
        return max(tally.down_hours - tally.waiting_hours, 0), tally.waiting_hours, tally.servicing_hours

    @property
    def at_least(self) -> bool:
        return self.figure.at_most or self.figure.tally.untimed_maintenance > 0

    def row(self) -> list[str]:
        total = sum(self.hours)
        if not total:
            return [self.name, *[formats.MISSING] * 3, _("not enough data"), self.figure.doubts]
        whole = ("≥\u00a0" if self.at_least else "") + formats.number(total)
        return [self.name, *map(formats.number, self.hours), whole, self.figure.doubts]


def splits(sample: Grouping) -> list[Split]:
    """By sub-unit, or in a station by type; the longest first."""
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
    pale = [split.figure.uncertain for split in drawn]
    traces = [
        bars(names[i], [split.hours[i] for split in drawn], colour, links, shape, pale)
        for i, (colour, shape) in enumerate([(BLUE, ""), (AMBER, "/"), (GREY, ".")])
    ]
    labels = [("? " if split.figure.uncertain else "") + split.name for split in drawn]
    layout, height = frame(labels, _("Hours"), hoverformat=",.0f")
    notes = [_("Hours of all assets together. A repair with no date for its parts counts wholly as repair.")]
    if any(pale):
        notes.append(_("A pale bar marked “?” rests on few failures or a silent log."))
    if any(split.at_least for split in found):
        notes.append(_("Records or durations are missing, so the true time is at least this."))
    if len(drawn) < len(found):
        notes.append(_("The rest are in the table."))
    headings = [_("Unit") if sample.board.children else _("Equipment type"), *names, _("Total"), _("Note")]
    rows, links = [split.row() for split in found], [split.url for split in found]
    if any(split.figure.tally.damage_hours for split in found):
        headings.insert(-1, _("Of it, accidents and combat damage"))
        for row, split in zip(rows, found, strict=True):
            row.insert(-1, formats.number(split.figure.tally.damage_hours))
    return Chart(_("Where the down time went"), " ".join(notes), traces, layout, headings, rows, height, links)
