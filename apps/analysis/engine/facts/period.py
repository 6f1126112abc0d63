"""The days that an analysis covers."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import clock

from .log import STALE_DAYS
from .scope import Scope

DEFAULT_YEARS = 3


@dataclass(frozen=True)
class Period:
    """Whole days, both ends included. Hours still to come have not been observed, so today counts up to now."""

    first: date
    last: date
    ends_at_last_record: bool = False
    now: int = field(default_factory=lambda: clock.seconds(clock.now()), compare=False)
    # For a backtest: what later records taught about which types use a part is not known yet.
    replayed: bool = False

    @classmethod
    def chosen(cls, scope: Scope, first: date | None = None, last: date | None = None) -> "Period":
        today, stale = clock.today(), False
        if last is None:
            latest = scope.last_record_day
            stale = latest is not None and (today - latest).days > STALE_DAYS and (first is None or first <= latest)
            last = latest if latest and stale else today
        last = min(last, today)
        first = first or clock.years_before(last + timedelta(days=1), DEFAULT_YEARS)
        if first > today:
            raise ValidationError(_("The period cannot start in the future."))
        if first > last:
            raise ValidationError(_("The last day cannot be before the first."))
        return cls(first, last, stale)

    @property
    def start(self) -> int:
        return clock.seconds(clock.day_start(self.first))

    @property
    def end(self) -> int:
        return min(clock.seconds(clock.day_end(self.last)), self.now + 1)

    @property
    def ends_now(self) -> bool:
        return self.end > self.now

    def is_long_after(self, day: date) -> bool:
        return (self.last - day).days > STALE_DAYS
