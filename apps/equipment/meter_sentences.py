"""Why a meter's value is doubted, in words."""

from datetime import datetime, time

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.methods.slips.meters import Doubt, Sign

from .meter_log import LIMITS, MeterLog

LAST_SECOND = time(23, 59, 59)


def when(moment: datetime) -> str:
    whole_day = timezone.localtime(moment).time() in (time.min, LAST_SECOND)
    return formats.day(moment) if whole_day else formats.moment(moment)


def why(log: MeterLog, at: int, doubt: Doubt) -> str:
    """Says why the value at `at` is doubted. The reader has that value before them, so it is not repeated."""
    other = doubt.against
    run = abs(log.value[at] - log.value[other])
    hours = max(log.latest[at] - log.earliest[other], log.latest[other] - log.earliest[at]) / clock.HOUR
    if doubt.sign in (Sign.ZERO, Sign.BELOW_EARLIER, Sign.FELL) and log.value[at] < log.value[other] and other < at:
        said = _("This is less than the earlier %(value)s (%(when)s).")
    elif doubt.sign == Sign.ABOVE_LATER:
        said = _("This is more than the later %(value)s (%(when)s).")
    elif log.meter == "odometer_km":
        said = _("This is %(run)s km away from %(value)s (%(when)s): unusually far for the time between.")
    elif run > LIMITS[log.meter].possible(hours):
        said = _("This is %(run)s h away from %(value)s (%(when)s): more hours than have passed.")
    else:
        said = _("This is %(run)s h away from %(value)s (%(when)s): unusually many for the time between.")
    value, moment = formats.amount(float(log.value[other])), clock.moment_at(log.moment[other])
    return said % {"run": formats.amount(float(run)), "value": value, "when": when(moment)}
