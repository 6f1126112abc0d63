"""How far a meter has run since a moment. Nothing is extrapolated, and a value that is set aside is missing."""

from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.equipment.meter_log import MeterLog
from apps.methods.slips.meters import Sign

from .standing import Gap


class Run(NamedTuple):
    """How far a meter has run up to the reading at `read`. Unless it is `known`, the true run may be longer."""

    length: float
    read: int
    known: bool


class Runs:
    """Measures runs from one meter's values, as they stood at a moment."""

    def __init__(self, log: MeterLog, at: int) -> None:
        self._log, good = log, log.counted(at + 1)
        assets, starts = np.unique(log.asset[good], return_index=True)
        self._good = dict(zip(assets.tolist(), np.split(good, starts[1:]), strict=False))
        known = log.known_by(at + 1)
        # A last value that fell, and looks like no slip of the finger, may be a new meter's.
        self._in_doubt = {
            int(log.asset[place])
            for place, doubt in log.verdict.doubts.items()
            if doubt.may_be_new_meter and not doubt.likely and doubt.sign != Sign.ZERO and known[place]
        }

    def since(self, asset: int, moment: int, record_id: int | None) -> Run | Gap:
        """Returns the asset's run since the moment, or why it is unknown. It starts from the record's value, if any."""
        if (good := self._good.get(asset)) is None:
            return Gap.NO_READINGS
        if asset in self._in_doubt:
            return Gap.RAN_BACKWARDS
        log, total, stretch = self._log, self._log.verdict.total, self._log.verdict.stretch
        last, place = log.last_of(good), int(log.moment[good].searchsorted(moment))
        noted = good[log.source[good] == -record_id] if record_id else good[:0]
        first = int(noted[0] if noted.size else good[min(place, good.size - 1)])
        then, read = float(total[first]), int(log.moment[first])
        if noted.size:
            known = True
        elif 0 < place < good.size and read > moment and stretch[before := good[place - 1]] == stretch[first]:
            then -= (then - total[before]) * (read - moment) / (read - log.moment[before])
            known = True
        else:
            known = clock.day_at(read) == clock.day_at(moment)
            if place == good.size and not known:
                return Gap.NO_VALUE_THEN
        if stretch[first] != stretch[last]:
            return Gap.RAN_BACKWARDS
        return Run(max(float(total[last] - then), 0), int(log.moment[last]), known)
