"""Turnout as it stands at the period's end, and over the period."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.equipment.requirements import Category
from apps.units.models import Unit

from ..readiness import NOT_READY, AssetState


class Doubt(TextChoices):
    """Why a log that shows nothing wrong is no proof that the assets are ready."""

    NO_LOG = "no_log", _("no log is kept yet")
    LOG_STOPPED = "log_stopped", _("the log seems to have stopped")
    NO_DURATIONS = "no_durations", _("the log never says when a repair ended")


class Share(NamedTuple):
    """The share of observed time in which a requirement was met. Time with nothing required does not count."""

    observed_hours: float = 0.0
    short_hours: float = 0.0
    # Some outages have no known length, so they took no time.
    at_most: bool = False
    # False where the log could not have shown a shortage.
    telling: bool = False

    @property
    def value(self) -> float | None:
        return 1 - self.short_hours / self.observed_hours if self.telling and self.observed_hours > 0 else None

    @classmethod
    def summed(cls, shares: Iterable["Share"]) -> "Share":
        """Adds up the shares. Those that say nothing are left out, or they would count as always met."""
        known = [each for each in shares if each.value is not None]
        observed, short = sum(each.observed_hours for each in known), sum(each.short_hours for each in known)
        return cls(observed, short, any(each.at_most for each in known), bool(known))


class Loan(NamedTuple):
    asset_id: int
    number: str
    category: Category
    lender_id: int
    borrower_id: int
    lender_name: str
    borrower_name: str
    start: int
    end: int
    # Whoever may see the analysed unit may not know a borrower outside it.
    borrower_is_inside: bool

    @property
    def since(self) -> datetime:
        return clock.moment_at(self.start)


class ReadyAsset(NamedTuple):
    """A ready asset, with only the fields that lending needs, because a country has tens of thousands."""

    asset_id: int
    number: str
    type_name: str
    in_reserve: bool


@dataclass(eq=False)
class Need:
    """One category in one unit. Nothing is required of one that is switched off, only borrowed, or no longer held."""

    unit: Unit
    category: Category
    required: int
    is_default: bool
    share: Share
    doubt: Doubt | None
    # When the present shortage began. None if there is none, or if it has always been so.
    since: datetime | None
    # The fields of each ReadyAsset. Plain tuples load several times faster, and a country has tens of thousands.
    ready_rows: list[tuple[int, str, str, bool]] = field(default_factory=list)
    # Down, in maintenance or laid up.
    stopped: list[AssetState] = field(default_factory=list)
    lent: list[Loan] = field(default_factory=list)
    borrowed: list[Loan] = field(default_factory=list)
    # How many it can lend.
    can_spare: int = 0
    # Only while it is short: the neighbours that can lend, those with most to spare first.
    lenders: list["Need"] = field(default_factory=list, repr=False)

    @property
    def available(self) -> list[ReadyAsset]:
        return list(map(ReadyAsset._make, self.ready_rows))

    @property
    def own(self) -> list[ReadyAsset]:
        """What is borrowed is not the unit's to lend, and may be called back."""
        borrowed = {loan.asset_id for loan in self.borrowed}
        return [each for each in self.available if each.asset_id not in borrowed]

    @property
    def spare(self) -> list[ReadyAsset]:
        """The assets to choose a loan from, those in reserve first."""
        return sorted(self.own, key=lambda each: not each.in_reserve) if self.can_spare else []

    @property
    def ready(self) -> int:
        return len(self.ready_rows)

    @property
    def held(self) -> int:
        return self.ready + len(self.stopped)

    @cached_property
    def missing(self) -> int:
        return max(self.required - self.ready, 0)

    @property
    def met(self) -> bool | None:
        """Tells whether enough assets are ready, or None if the log shows no shortage but could not have shown one."""
        if self.missing:
            return False
        return None if self.doubt and self.required else True

    @property
    def tight(self) -> bool:
        """Tells whether one more failure would leave it short."""
        return 0 < self.required == self.ready

    @property
    def lost_its_margin(self) -> bool:
        """Tight because an asset is away or out of action, which is news. A station's only console always is."""
        return self.tight and bool(self.lent or any(each.state in NOT_READY for each in self.stopped))


@dataclass(eq=False)
class Station:
    """Any unit that holds assets itself or is required to."""

    unit: Unit
    needs: list[Need]
    # This is the share of time in which every requirement was met at once.
    share: Share
    since: datetime | None

    @cached_property
    def required_needs(self) -> list[Need]:
        return [need for need in self.needs if need.required]

    @cached_property
    def short_needs(self) -> list[Need]:
        return [need for need in self.needs if need.missing]

    @cached_property
    def doubt(self) -> Doubt | None:
        return next((need.doubt for need in self.required_needs if need.doubt), None)

    @cached_property
    def met(self) -> bool | None:
        if self.short_needs:
            return False
        return None if self.doubt else True

    @property
    def tight(self) -> bool:
        return self.met is True and any(need.tight for need in self.needs)

    def can_lend(self, asset_id: int) -> bool:
        return any(state.asset_id == asset_id for need in self.needs for state in need.spare)


@dataclass(eq=False)
class Turnout:
    """`stations` are in reading order. No station's figures depend on the level that they are asked from."""

    stations: list[Station]

    @classmethod
    def joined(cls, parts: Iterable["Turnout"]) -> "Turnout":
        return cls([station for part in parts for station in part.stations])

    def among(self, unit_ids: Iterable[int]) -> "Turnout":
        """Returns the turnout of these units alone, in the order given."""
        return Turnout([self._by_unit[pk] for pk in unit_ids if pk in self._by_unit])

    @cached_property
    def _by_unit(self) -> dict[int, Station]:
        return {station.unit.pk: station for station in self.stations}

    def of(self, unit_id: int) -> Station | None:
        return self._by_unit.get(unit_id)

    @cached_property
    def judged(self) -> list[Station]:
        """Returns the stations of which something is required."""
        return [station for station in self.stations if station.required_needs]

    @cached_property
    def short(self) -> list[Station]:
        """Returns the stations that fall short, the longest shortage first."""
        failing = (station for station in self.stations if station.met is False)
        return sorted(failing, key=lambda station: clock.seconds(station.since) if station.since else clock.LONG_AGO)

    @cached_property
    def tight(self) -> list[Station]:
        """Returns the stations that are one failure from short, first those that have lost a margin."""
        found = (station for station in self.stations if station.tight)
        return sorted(found, key=lambda station: not any(need.lost_its_margin for need in station.needs))

    @cached_property
    def unconfirmed(self) -> list[Station]:
        return [station for station in self.stations if station.met is None]

    @property
    def loans(self) -> list[Loan]:
        """Returns the loans that are not yet returned, the oldest first."""
        found = {loan for station in self.stations for need in station.needs for loan in (*need.lent, *need.borrowed)}
        return sorted(found, key=lambda loan: (loan.start, loan.asset_id))

    @property
    def share(self) -> Share:
        return Share.summed(station.share for station in self.stations)
