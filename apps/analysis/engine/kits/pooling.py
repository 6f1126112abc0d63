"""Which neighbours each kit learns from. They may be units that the viewer cannot see, so none may be told apart."""

import numpy as np

from apps.core.arrays import Flags, Ints, pair
from apps.methods.demand import Pools

from ..facts import MIN_HIDDEN_UNITS, Scope
from .use_history import UseHistory


def pools(scope: Scope, kits: UseHistory) -> tuple[Pools, Pools]:
    """Returns the pools for rates, from all observed kits, and for the pattern of use, from the part's users only."""
    history, chains = kits.history, _chains(scope)
    observed, used = history.logged.sum(axis=1) > 0, history.occasions.sum(axis=1) > 0
    return _widest_discreet(scope, kits, chains, observed), _widest_discreet(scope, kits, chains, used)


def _chains(scope: Scope) -> Ints:
    """Positions × levels: each unit's ancestors from the top of the scope down, then itself to the end of the row."""
    chains: list[list[int]] = []
    for position, unit in enumerate(scope.units):
        chains.append([*(chains[scope.position[unit.parent_id or 0]] if position else []), position])
    depth = max(map(len, chains))
    return np.array([chain + chain[-1:] * (depth - len(chain)) for chain in chains], np.int64)


def _widest_discreet(scope: Scope, kits: UseHistory, chains: Ints, contributes: Flags) -> Pools:
    """The widest subtree in which a viewer at any level, taking away what they see, is left with no unit or several."""
    keys, tops = pair(kits.part, kits.unit), chains[kits.unit]
    start, end = pair(kits.part[:, None], tops), pair(kits.part[:, None], scope.subtree_end[tops])
    units = np.unique(keys[contributes])
    counts = np.searchsorted(units, end) - np.searchsorted(units, start)
    hidden = counts[:, :, None] - counts[:, None, :]
    level = (~((hidden > 0) & (hidden < MIN_HIDDEN_UNITS)).any(axis=2)).argmax(axis=1)
    return Pools(*(np.searchsorted(keys, edge[np.arange(keys.size), level]) for edge in (start, end)))
