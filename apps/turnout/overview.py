"""A unit's turnout as one person may see it and act on it."""

from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from apps.analysis.engine import Analysis
from apps.analysis.engine.turnout import Need, ReadyAsset, Station, Turnout
from apps.analysis.sentences import turnout as sentences
from apps.equipment.models import Loan
from apps.units.models import Role, Unit, User


class Offer(NamedTuple):
    lender: Need
    may_book: bool

    @property
    def asset(self) -> ReadyAsset:
        return self.lender.spare[0]


class Shortage(NamedTuple):
    need: Need
    offers: list[Offer]
    # False where there may be a lender that this person cannot see.
    sees_all: bool

    @property
    def sentence(self) -> str:
        return sentences.shortage(self.need)

    @property
    def owns_too_few(self) -> bool:
        return self.need.held + len(self.need.lent) < self.need.required


class ShortStation(NamedTuple):
    station: Station
    shortages: list[Shortage]


class OpenLoan(NamedTuple):
    """A unit is None where the person may not see it."""

    pk: int
    asset_id: int
    number: str
    category: str
    since: datetime
    lender: Unit | None
    borrower: Unit | None
    may_return: bool
    # Without it the borrower would be short. None where its turnout is not on this page.
    needed: bool | None
    lender_short: bool


class Overview:
    """Offers and loans are today's, so a past day has none."""

    def __init__(self, analysis: Analysis, user: User, turnout: Turnout | None = None) -> None:
        """`turnout` is the analysis's own, where the caller has it already."""
        self.analysis, self.turnout, self._user = analysis, turnout or analysis.turnout, user
        self.is_now = analysis.period.ends_now

    @property
    def headline(self) -> str:
        return sentences.headline(self.turnout)

    @property
    def share(self) -> str:
        return sentences.over_the_period(self.turnout)

    @property
    def style(self) -> str:
        if self.turnout.short:
            return "bad"
        return "warn" if self.turnout.unconfirmed or not self.turnout.judged else "good"

    @cached_property
    def own(self) -> Station | None:
        """Returns the station if the page is about that one alone, and otherwise None."""
        judged = self.turnout.judged
        return judged[0] if len(judged) == 1 and judged[0].unit == self.analysis.unit else None

    @cached_property
    def short(self) -> list[ShortStation]:
        return [ShortStation(each, [self._shortage(need) for need in each.short_needs]) for each in self.turnout.short]

    @property
    def lost_margins(self) -> list[str]:
        return sentences.lost_margins(self.turnout)

    @property
    def no_margins(self) -> list[str]:
        return sentences.no_margins(self.turnout)

    @property
    def by_share(self) -> list[Station]:
        """The least often ready first, and those of which the log says nothing last."""
        return sorted(self.turnout.judged, key=lambda each: 2 if each.share.value is None else each.share.value)

    @cached_property
    def by_region(self) -> list[tuple[Unit, Turnout, str]]:
        """Lists the sub-units above a region with their shares of the time, those with most units short first."""
        tree = self.analysis.scope.tree
        regions = tree.children[self.analysis.unit.pk] if self.analysis.scope.is_above_regions else []
        found = [(unit, self.turnout.among(tree.ids_under(unit))) for unit in regions]
        found.sort(key=lambda each: -len(each[1].short))
        return [(unit, turnout, sentences.share(turnout.share)) for unit, turnout in found if turnout.judged]

    @cached_property
    def own_needs(self) -> list[tuple[Need, str]]:
        """What the page's unit itself must have, each with its share of the time."""
        station = self.turnout.of(self.analysis.unit.pk)
        return [(need, sentences.share(need.share)) for need in station.needs] if station else []

    @cached_property
    def loans(self) -> list[OpenLoan]:
        if not (self.is_now and (lent := self.turnout.loans)):
            return []
        stored = Loan.objects.open().filter(placement__asset__in=[each.asset_id for each in lent])
        ids = dict(stored.values_list("placement__asset", "pk"))
        sides = {pk for each in lent for pk in (each.lender_id, each.borrower_id)}
        seen = Unit.objects.visible_to(self._user).in_bulk(sides)
        needs = [need for station in self.turnout.stations for need in station.needs]
        needed = {loan: need.ready <= need.required for need in needs for loan in need.borrowed}
        missed = {loan for need in needs if need.missing for loan in need.lent}
        return [
            OpenLoan(
                ids[each.asset_id],
                each.asset_id,
                each.number,
                each.category.name,
                each.since,
                seen.get(each.lender_id),
                seen.get(each.borrower_id),
                {each.lender_id, each.borrower_id} <= self._managed,
                needed.get(each),
                each in missed,
            )
            for each in lent
            if each.asset_id in ids
        ]

    def _shortage(self, need: Need) -> Shortage:
        if not self.is_now:
            return Shortage(need, [], True)
        unit = need.unit
        if unit == self.analysis.unit and unit.parent_id:
            return Shortage(need, self._offers(need, self._lenders_around(need)), unit.parent_id in self._neighbours)
        return Shortage(need, self._offers(need, need.lenders), True)

    def _offers(self, need: Need, lenders: Iterable[Need]) -> list[Offer]:
        return [Offer(each, {need.unit.pk, each.unit.pk} <= self._managed) for each in lenders]

    def _lenders_around(self, need: Need) -> list[Need]:
        """The page's own unit has neighbours that its analysis does not cover."""
        same = (each for each in self._needs_from_above if each.category == need.category)
        allowed = self._neighbours | set(self.analysis.scope.position)
        return [each for each in next(same, need).lenders if each.unit.pk in allowed]

    @cached_property
    def _needs_from_above(self) -> list[Need]:
        unit = self.analysis.unit
        if not (self._neighbours and unit.parent):
            return []
        station = Analysis(self.analysis.scope.related(unit.parent), self.analysis.period).turnout.of(unit.pk)
        return station.needs if station else []

    @cached_property
    def _neighbours(self) -> set[int]:
        """The unit's parent and its other sub-units, as far as the person may see them."""
        unit = self.analysis.unit
        near = Unit.objects.visible_to(self._user).filter(Q(pk=unit.parent_id) | Q(parent=unit.parent_id))
        return set(near.exclude(pk=unit.pk).values_list("pk", flat=True))

    @cached_property
    def _managed(self) -> set[int]:
        return set(Unit.objects.visible_to(self._user, Role.OFFICER).order_by().values_list("pk", flat=True))
