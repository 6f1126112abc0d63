"""Meter values that are set aside or odd, meters that look replaced, and vehicles that look second-hand."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.core.paging import Ids
from apps.equipment.meter_log import CAME_NEW, REPLACED, RIGHT, SECOND_HAND, MeterLog
from apps.equipment.meter_sentences import when, why
from apps.equipment.models import Asset, Clock
from apps.equipment.models.asset import Replaced
from apps.equipment.models.catalogue import CLOCK_UNITS
from apps.failures.models import Record
from apps.methods.slips.meters import Doubt, Sign
from apps.units.models import Role

from ..engine.facts import Scope
from . import meter_corrections as corrections
from .finding import Correction, Figure, Finding, FindingKind, change_to

LIVES = frozenset({Figure.LIVES})
# A column that holds trips instead of totals would bury every other finding.
REPLACEMENTS_LISTED = 3


def find(scope: Scope) -> list[Finding]:
    return of_assets(scope, scope.placed_assets)


def of_assets(scope: Scope, assets: list[int]) -> list[Finding]:
    """Each asset is judged on its own values alone."""
    logs = scope.meter_logs(assets).values()
    if not any(log.verdict.doubts or log.second_hand.any() for log in logs):
        return []
    finder = _Finder(scope, logs)
    found = [each for log in logs for each in finder.doubts(log)]
    # One answer about a vehicle serves both its meters.
    return found + list({each.asset_id: each for log in reversed(logs) for each in finder.second_hand(log)}.values())


class _Finder:
    def __init__(self, scope: Scope, logs: Collection[MeterLog]) -> None:
        self.scope = scope
        doubted = [(log, at) for log in logs for at in (*log.verdict.doubts, *np.flatnonzero(log.second_hand))]
        assets = Asset.objects.filter(pk__in=Ids({int(log.asset[at]) for log, at in doubted}))
        self.assets = {each.pk: each for each in assets.order_by()}
        records = Record.objects.filter(pk__in=Ids({-int(log.source[at]) for log, at in doubted}))
        self.unit_of_record = dict(records.order_by().values_list("pk", "unit"))

    def _unit(self, log: MeterLog, at: int) -> int | None:
        """Whose value it is to correct, if that unit is in the scope: a reading goes with its asset."""
        source, asset = int(log.source[at]), self.assets.get(int(log.asset[at]))
        unit_id = asset and (asset.unit_id if source > 0 else self.unit_of_record.get(-source))
        return unit_id if unit_id in self.scope.position else None

    def doubts(self, log: MeterLog) -> Iterator[Finding]:
        listed: Counter[int] = Counter()
        for at, doubt in sorted(log.verdict.doubts.items(), reverse=True):
            is_break = doubt.sign in (Sign.FELL, Sign.JUMPED)
            listed[log.asset[at]] += is_break
            if (unit_id := self._unit(log, at)) is None:
                continue
            if not is_break:
                yield self._slip(log, at, doubt, unit_id)
            elif listed[log.asset[at]] <= REPLACEMENTS_LISTED:
                yield self._replacement(log, at, doubt, unit_id)

    def _slip(self, log: MeterLog, at: int, doubt: Doubt, unit_id: int) -> Finding:
        aside, place = bool(log.verdict.set_aside[at]), self._place(log, at)
        offered = [Correction(change_to(value), partial(corrections.set_value, place, value)) for value in doubt.likely]
        blank = Correction(_("Clear the value"), partial(corrections.set_value, place, None))
        offered += [blank] if doubt.sign == Sign.ZERO else []
        if doubt.may_be_new_meter:
            offered.append(Correction(_("The meter was replaced"), partial(corrections.mark_replaced, place)))
        outcome = _("Figures are worked out without it.") if aside else _("It still counts.")
        # As a share of what the asset's meter has run, which is what its lives are cut from.
        low, high = np.searchsorted(log.asset, [log.asset[at], log.asset[at] + 1])
        run = np.ptp(log.verdict.total[low:high][~log.verdict.set_aside[low:high]])
        error = abs(log.value[at] - (doubt.likely[0] if doubt.likely else log.value[doubt.against]))
        effect = float(error / (error + run)) if error else 0.0
        said = f"{why(log, at, doubt)} {outcome}"
        return self._finding(FindingKind.METER, RIGHT, log, at, unit_id, aside, said, effect, offered)

    def _replacement(self, log: MeterLog, at: int, doubt: Doubt, unit_id: int) -> Finding:
        said = _(
            "The values after it go on from there, so the meter was probably replaced. "
            "Lives across that day are left out."
        )
        offered = [Correction(_("The meter was replaced"), partial(corrections.mark_replaced, self._place(log, at)))]
        said = f"{why(log, at, doubt)} {said}"
        return self._finding(
            FindingKind.METER_REPLACED, REPLACED, log, at, unit_id, True, said, self._a_life(log, at), offered
        )

    def second_hand(self, log: MeterLog) -> Iterator[Finding]:
        for at in np.flatnonzero(log.second_hand).tolist():
            asset = self.assets.get(int(log.asset[at]))
            if not asset or asset.second_hand or asset.unit_id not in self.scope.position:
                continue
            if log.subject(SECOND_HAND, at) in log.confirmed:
                continue
            said = _(
                "That is more than its time in service since %(day)s explains, so it probably came second-hand. "
                "Its components’ first lives are left out."
            ) % {"day": formats.day(asset.in_service_from)}
            offered = [
                Correction(
                    _("It came second-hand"), partial(corrections.mark_second_hand, asset.pk), role=Role.OFFICER
                ),
                Correction(
                    _("It came new"),
                    partial(corrections.mark_new, asset.pk, log.subject(CAME_NEW, at)),
                    role=Role.OFFICER,
                ),
            ]
            effect = self._a_life(log, at)
            yield self._finding(
                FindingKind.METER_REPLACED, SECOND_HAND, log, at, asset.unit_id, True, said, effect, offered
            )

    @staticmethod
    def _a_life(log: MeterLog, at: int) -> float:
        """Estimates the share of the asset's lives that is lost with one of them."""
        low, high = np.searchsorted(log.asset, [log.asset[at], log.asset[at] + 1])
        return 1 / (1 + max(int((log.source[low:high] < 0).sum()), 1))

    @staticmethod
    def _place(log: MeterLog, at: int) -> corrections.Place:
        return corrections.Place(log.meter, int(log.source[at]), float(log.value[at]))

    def _finding(
        self,
        kind: FindingKind,
        about: str,
        log: MeterLog,
        at: int,
        unit_id: int,
        set_aside: bool,
        said: str,
        effect: float,
        offered: list[Correction],
    ) -> Finding:
        asset, source = self.assets[int(log.asset[at])], int(log.source[at])
        opening = _("%(asset)s, %(when)s: %(meter)s shows %(value)s %(unit)s.") % {
            "asset": asset.number,
            "when": when(clock.moment_at(log.moment[at])),
            "meter": str(Replaced(log.meter).label).lower(),
            "value": formats.amount(float(log.value[at])),
            "unit": CLOCK_UNITS[Clock(log.meter)],
        }
        form = reverse("reading_edit", args=[source]) if source > 0 else reverse("record_correct", args=[-source])
        return Finding(
            kind=kind,
            subject=log.subject(about, at),
            unit_id=unit_id,
            asset_id=asset.pk,
            set_aside=set_aside,
            message=f"{opening} {said}",
            effect=effect,
            figures=LIVES,
            url=reverse("readings", args=[asset.pk]),
            record_id=-source if source < 0 else None,
            corrections=(*offered, Correction(_("Type another value"), url=form)),
        )
