"""Age replacement: renew at a set age or at failure, whichever comes first, for the least down time."""

import math
from typing import NamedTuple

import scipy
from scipy import special

from . import _checks
from .weibull import Fit

# Past this cumulative hazard next to nothing survives to be replaced.
_LAST_HAZARD = 20.0


class Policy(NamedTuple):
    """Down times are per unit of use."""

    age: float
    down_time: float
    down_time_to_failure: float

    @property
    def saving(self) -> float:
        """The share of down time avoided; negative if replacing at this age adds to it."""
        return 1 - self.down_time / self.down_time_to_failure


def at_age(fit: Fit, age: float, planned: float, unplanned: float) -> Policy:
    """(planned·R + unplanned·(1 − R)) / ∫R, against unplanned / mean life."""
    _check(fit, planned, unplanned)
    hazard = math.exp(min(fit.shape * math.log(float(_checks.positive("age", age)) / fit.scale), 700))
    lost = planned - (unplanned - planned) * math.expm1(-hazard)
    used = fit.mean_life * float(special.gammainc(1 / fit.shape, hazard)) if hazard > 1e-12 else age
    return Policy(age, lost / used, unplanned / fit.mean_life)


def best(fit: Fit, planned: float, unplanned: float) -> Policy | None:
    """Returns the best policy, or None where running to failure is best, as without wear or a quicker planned job."""
    _check(fit, planned, unplanned)
    if fit.shape <= 1 or planned >= unplanned:
        return None
    power = 1 / fit.shape

    def slope(log_hazard: float) -> float:
        """Has the sign of the down time's derivative, and rises with age."""
        hazard = math.exp(log_hazard)
        rate_times_use = hazard ** (1 - power) * special.gamma(power) * special.gammainc(power, hazard)
        return float(rate_times_use + math.expm1(-hazard) - planned / (unplanned - planned))

    if slope(math.log(_LAST_HAZARD)) <= 0:
        return None
    log_hazard = scipy.optimize.brentq(slope, -700, math.log(_LAST_HAZARD))
    return at_age(fit, fit.scale * math.exp(log_hazard * power), planned, unplanned)


def _check(fit: Fit, planned: float, unplanned: float) -> None:
    for name, value in (("shape", fit.shape), ("scale", fit.scale), ("planned", planned), ("unplanned", unplanned)):
        _checks.positive(name, value)
