"""Where use has changed at a stroke, the time before says nothing about the time ahead."""

import numpy as np
from scipy import special

from .._checks import Floats
from .._groups import Flags, ratio
from .history import History, Pools

# A part is taken to be new, and a kit's use to have surged, when steady use would look so this rarely.
NEW_PART_LEVEL, SURGE_LEVEL = 0.01, 0.002
# A surge must also multiply the rate by this much, or a busy kit would have one with every small drift.
LEAST_SURGE = 2


def since_first_use(history: History, pools: Pools) -> History:
    """Drops most of the silent years before a part lately came into use, since they say nothing about it."""
    seen, exposure = (pools.total(table[pools.member]) for table in (history.occasions, history.logged))
    count, users = seen.sum(axis=1), pools.total((history.occasions.sum(axis=1) > 0)[pools.member])
    before = (seen.cumsum(axis=1) == 0) & (count > 0)[:, None]
    silent = (before & (exposure > 0)).sum(axis=1)
    luck = (1 - ratio((exposure * before).sum(axis=1), exposure.sum(axis=1))) ** np.minimum(count, 6 * users)
    # One kit that starts to use a part does not speak for several that still do not.
    spoken_for = 3 * users >= pools.total((history.logged.sum(axis=1) > 0)[pools.member])
    is_new = (silent > history.per_year) & (luck < NEW_PART_LEVEL) & spoken_for
    # The wait for the first use, and at least half a year, still count.
    after = (~before).sum(axis=1)
    counted = np.maximum(np.ceil(after * (1 + ratio(1, count))), history.per_year / 2)
    kept = (~is_new[:, None] | (np.arange(seen.shape[1], 0, -1) <= counted[:, None]))[pools.of_kit]
    return history._replace(exposure=history.exposure * kept, logged=history.logged * kept)


def since_surge(history: History, past: Floats) -> tuple[History, Flags]:
    """Keeps only the last year of each kit that has lately used far more than before. `past` is its pool's pattern."""
    lately = np.arange(history.years.size, 0, -1) <= history.per_year
    recent, earlier = (history.occasions[:, months].sum(axis=1) for months in (lately, ~lately))
    steady = history.exposure * past
    share = ratio(steady[:, lately].sum(axis=1), steady.sum(axis=1), 1).clip(0, 1)
    luck = special.betainc(np.maximum(recent, 1e-9), earlier + 1, share)
    # One bad month is a burst, and not a new level.
    spread_out = 2 * history.occasions[:, lately].max(axis=1) < recent
    surged = (luck < SURGE_LEVEL) & (recent * (1 - share) > LEAST_SURGE * earlier * share) & spread_out
    kept = lately | ~surged[:, None]
    tables = {name: getattr(history, name) * kept for name in ("occasions", "exposure", "logged")}
    return history._replace(**tables), surged
