"""Which doubtful values touch a figure."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from urllib.parse import urlencode

from django.urls import reverse

from apps.core import clock
from apps.core.paging import Ids
from apps.equipment.models import Asset

from ..engine import Analysis, Scope
from . import kept, log, meters
from .finding import Figure, Finding, FindingKind

# The rules that can set a value aside.
PROVIDERS: tuple[kept.Provider, ...] = (log.find, meters.find)


@dataclass(frozen=True)
class Selection:
    """Some of a unit's findings. A note beside a figure counts them, and its link lists the same ones."""

    set_aside: bool = False
    figures: frozenset[Figure] = frozenset()
    first: date | None = None
    last: date | None = None
    type: int | None = None
    part: int | None = None
    asset: int | None = None

    @property
    def needs_meters(self) -> bool:
        """Meter values affect only component lives, so other pages need not read them."""
        return not self.figures or Figure.LIVES in self.figures

    def among(self, findings: Iterable[Finding], scope: Scope) -> list[Finding]:
        start = clock.seconds(clock.day_start(self.first)) if self.first else clock.LONG_AGO
        end = clock.seconds(clock.day_end(self.last)) if self.last else clock.FAR_AHEAD
        found = [
            each
            for each in findings
            if (each.set_aside or not self.set_aside)
            and (each.figures & self.figures or not self.figures)
            and (each.span is None or (each.span[0] < end and each.span[1] >= start))
            and (self.part is None or each.part_id in (None, self.part))
            and (self.asset in (None, each.asset_id) or each.kind == FindingKind.LOG_GAP)
        ]
        if found and self.type:
            assets = _of_type(self.type, found, scope)
            return [each for each in found if each.asset_id is None or each.asset_id in assets]
        return found

    def url(self, unit_id: int) -> str:
        given: dict[str, object] = {
            "show": self.set_aside and "set_aside",
            "figure": sorted(self.figures),
            "from": self.first,
        }
        given |= {"to": self.last, "type": self.type, "part": self.part, "asset": self.asset}
        query = urlencode({name: value for name, value in given.items() if value}, doseq=True)
        return f"{reverse('review', args=[unit_id])}{'?' * bool(query)}{query}"


def _of_type(type_id: int, found: list[Finding], scope: Scope) -> set[int]:
    if not scope.is_above_regions:
        return set(scope.stay_columns["asset"][scope.stay_columns["type"] == type_id].tolist())
    named = Ids({each.asset_id for each in found if each.asset_id})
    return set(Asset.objects.filter(pk__in=named, type=type_id).order_by().values_list("pk", flat=True))


def selection(
    analysis: Analysis, figures: Iterable[Figure], type_id: int | None = None, part_id: int | None = None
) -> Selection:
    """Lives are counted from an asset's first day, and forecasts learn from the history."""
    figures = frozenset(figures)
    periods = [analysis.period, *([analysis.history] if Figure.SPARES in figures else [])]
    first = None if Figure.LIVES in figures else min(each.first for each in periods)
    return Selection(True, figures, first, max(each.last for each in periods), type_id, part_id)


def of_last_day(analysis: Analysis, type_id: int | None = None) -> Selection:
    """Selects the findings that touch the period's last day, since the state of equipment is that of one day."""
    return Selection(True, frozenset({Figure.READINESS}), analysis.period.last, analysis.period.last, type_id)


def of_scope(scope: Scope, chosen: Selection) -> list[Finding]:
    return chosen.among(kept.of_scope(scope, PROVIDERS if chosen.needs_meters else [log.find]), scope)


def to_count(scope: Scope, chosen: Selection) -> list[Finding]:
    """The findings of `of_scope` that are set aside. They are for counting, so some have no message."""
    found = [log.wordless(each) for each in scope.slips.of_units(scope.position) if each.set_aside]
    if chosen.needs_meters:
        found += [each for each in kept.of_scope(scope, [meters.find]) if each.set_aside]
    return chosen.among(kept.ranked(found), scope)


def of_asset(scope: Scope, asset_id: int) -> list[Finding]:
    """Returns one asset's findings and its unit's log gaps. That is quicker than updating the unit's kept findings."""
    chosen = Selection(asset=asset_id)
    slips = [each for each in scope.slips.all if chosen.among([log.wordless(each)], scope)]
    return log.of_slips(scope, slips) + meters.of_assets(scope, [asset_id])


def touching(analysis: Analysis, figures: Iterable[Figure], part_id: int | None = None) -> list[Finding]:
    """What these figures were worked out without, the weightiest first."""
    return of_scope(analysis.scope, selection(analysis, figures, part_id=part_id))


def counts(analysis: Analysis) -> dict[str, int]:
    found = to_count(analysis.scope, Selection(set_aside=True))
    by_figure = {figure.value: selection(analysis, [figure]).among(found, analysis.scope) for figure in Figure}
    total = len({each.subject for own in by_figure.values() for each in own})
    return {"total": total} | {name: len(own) for name, own in by_figure.items()}
