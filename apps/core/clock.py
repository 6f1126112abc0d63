"""Days and moments in the installation's time zone. Arithmetic is on UTC seconds, so clock changes do no harm."""

from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone

HOUR = 3600
DAY = 24 * HOUR
YEAR_HOURS = 8760
# Stand-ins for "since always" and "for ever" in arrays of seconds.
LONG_AGO = -(2**32)
FAR_AHEAD = 2**33


def now() -> datetime:
    return timezone.now().replace(microsecond=0)


def today() -> date:
    return timezone.localdate()


def day_at(epoch: int) -> date:
    return day_of(moment_at(epoch))


def day_start(day: date) -> datetime:
    return datetime.combine(day, time.min, timezone.get_default_timezone()).astimezone(UTC)


def day_end(day: date) -> datetime:
    """The first moment after the day."""
    return day_start(day + timedelta(days=1))


def seconds(moment: datetime) -> int:
    return int(moment.timestamp())


def moment_at(epoch: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(epoch))


def day_of(moment: datetime) -> date:
    return timezone.localdate(moment, timezone.get_default_timezone())


def years_before(day: date, years: int) -> date:
    return day.replace(year=day.year - years, day=28 if (day.month, day.day) == (2, 29) else day.day)
