"""Table 3 of Hulida, Movchan and Dziuba's paper on the reliability of fire equipment. Its hours are hours of work."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


class Assembly(NamedTuple):
    row: int
    name: StrOrPromise
    models: str
    clock: str
    life: float
    mission: float
    # The paper gives no repair times, so this cannot be recomputed, and no calculation uses it.
    quoted_readiness: float


_VEHICLES = "АЦ, АНР, АА, АВ, АП, АКГ, АГВТ"
_NCP_PUMPS = "НЦП-15180, НЦПВ-20/200, НЦП-70/100, НЦП-110/100"
_KM, _HOURS = "odometer_km", "engine_hours"

ASSEMBLIES = {
    each.row: each
    for each in (
        Assembly(1, _("Engine and battery"), _VEHICLES, _KM, 5000, 60, 0.87),
        Assembly(2, _("Gearbox"), _VEHICLES, _KM, 5000, 60, 0.87),
        Assembly(3, _("Propeller shaft"), _VEHICLES, _KM, 5000, 20, 0.88),
        Assembly(4, _("Rear axle final drive"), _VEHICLES, _KM, 5000, 20, 0.88),
        Assembly(5, _("Chassis and running gear"), _VEHICLES, _KM, 5000, 20, 0.88),
        Assembly(6, _("Power take-off"), "КВП-68Б, КВП-ПМ-102А, КВП-107", _HOURS, 100, 1.2, 0.88),
        Assembly(7, _("Fire pump drive line"), "АЦ, АНР, АА, АВ, АКТ", _HOURS, 100, 1.2, 0.88),
        Assembly(8, _("Centrifugal fire pump, PN series"), "ПН-40, ПН-60, ПН-110", _HOURS, 150, 1.2, 0.88),
        Assembly(9, _("Centrifugal fire pump, NTsP series"), _NCP_PUMPS, _HOURS, 100, 1.2, 0.88),
        Assembly(10, _("Motor pump"), "МП-500, МП-1000, МП-1600, МП-2000", _HOURS, 100, 1.2, 0.88),
    )
}
