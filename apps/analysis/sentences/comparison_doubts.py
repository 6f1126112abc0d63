"""What, other than reliability, could explain a difference in failures."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment.models import Clock

from ..engine.comparison import Side
from .comparison import Namer

# Unlogged failures lower a rate, so a side with this share of its time far from any record gets a warning.
SILENT_SHARE = 0.25
# Time in repair or maintenance counts as observed, though the asset could hardly fail in it.
OUT_OF_USE_SHARE = 0.1
# Rates are per calendar time, so a side that runs this many times as much is at a disadvantage.
USAGE_RATIO = 1.5
# What holds for fewer assets than this may not hold for their type.
FEW_ASSETS = 3


def doubts(sides: Sequence[Side], name: Namer) -> list[str]:
    def listed(chosen: list[Side]) -> dict[str, str]:
        return {"names": "; ".join(map(name, chosen))}

    said = []
    if unlogged := [side for side in sides if side.unlogged]:
        said.append(_("No records of any kind: %(names)s. Silence is not proof of reliability.") % listed(unlogged))
    if silent := [side for side in sides if not side.unlogged and side.silent_share >= SILENT_SHARE]:
        said.append(
            _(
                "For a quarter of the time or more, the units that hold these assets logged nothing: %(names)s. "
                "If failures went unrecorded, the rate is too low."
            )
            % listed(silent)
        )
    if idle := [side for side in sides if side.out_of_use_share >= OUT_OF_USE_SHARE]:
        said.append(
            _(
                "In repair or maintenance for a tenth of the time or more: %(names)s. An asset that stands still "
                "does not fail, so compare readiness as well."
            )
            % listed(idle)
        )
    if few := [side for side in sides if side.assets < FEW_ASSETS]:
        said.append(_("Only one or two assets: %(names)s. They may not be typical of their type.") % listed(few))
    if len({side.type.category for side in sides} - {""}) > 1:
        said.append(_("These types are of different categories and do different work."))
    return said + _usage(sides, name)


def _usage(sides: Sequence[Side], name: Namer) -> list[str]:
    said = []
    for meter, measure in ((Clock.ENGINE, _("Engine hours")), (Clock.ODOMETER, _("Kilometres"))):
        known = sorted((side for side in sides if meter in side.usage), key=lambda side: side.usage[meter])
        if known and known[-1].usage[meter] > USAGE_RATIO * known[0].usage[meter]:
            said.append(
                _(
                    "Usage differs. %(measure)s a year for one asset: "
                    "%(high)s for “%(busy)s”, %(low)s for “%(quiet)s”. "
                    "More work brings more failures, whatever the reliability."
                )
                % {
                    "measure": measure,
                    "busy": name(known[-1]),
                    "quiet": name(known[0]),
                    "high": formats.figure(known[-1].usage[meter]),
                    "low": formats.figure(known[0].usage[meter]),
                }
            )
    if not said and not any(all(meter in side.usage for side in sides) for meter in (Clock.ENGINE, Clock.ODOMETER)):
        said.append(_("There are too few meter readings to check that these assets work equally hard."))
    return said
