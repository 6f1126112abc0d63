"""Subsystems in series, each with backups behind switches (Adamenko), and the backups that reach a required level.

A subsystem is `(main, switch, backup, backups)`: three chances of working and a count. All fail independently.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from . import _checks

Subsystem = tuple[float, float, float, int]

MOST_BACKUPS = 10
# 0.7 × 0.1 falls short of 0.07 in binary, and must still count as reaching it.
ROUNDING = 1e-14


@dataclass(frozen=True)
class BackupPlan:
    """`backups` is each subsystem's total; `added` and `cost` cover only those not yet installed."""

    backups: tuple[int, ...]
    added: int
    cost: float
    reliability: float


def subsystem_reliability(main: float, switch: float, backup: float, backups: int) -> float:
    """1 − (1 − S)(1 − R·D)^k; with one backup, the paper's formula 34."""
    return _reliability(*_checked([(main, switch, backup, backups)])[0])


def system_reliability(subsystems: Iterable[Subsystem]) -> float:
    """The product over the subsystems: the paper's formula 37. Risk is 1 less this."""
    return math.prod(_reliability(*subsystem) for subsystem in _checked(subsystems))


def weakest_link(subsystems: Iterable[Subsystem]) -> int:
    """The index of the least reliable subsystem, backups included; the first of equals."""
    chances = [_reliability(*subsystem) for subsystem in _checked(subsystems)]
    return chances.index(min(chances))


def reaches(reliability: float, required: float) -> bool:
    return reliability >= required - ROUNDING


def best_reachable(subsystems: Iterable[Subsystem], most: int = MOST_BACKUPS) -> float:
    """The reliability with `most` backups everywhere: what to show when no plan exists."""
    return system_reliability((s, r, d, max(k, most)) for s, r, d, k in _checked(subsystems))


def fewest_backups(subsystems: Iterable[Subsystem], required: float, most: int = MOST_BACKUPS) -> BackupPlan | None:
    """The fewest backups to add, the most reliable of equals; None if `most` a subsystem are not enough.

    Installed backups stay, so pass zeros to design from nothing. Every backup costs 1 in the result.
    """
    checked = _checked(subsystems)
    return cheapest_backups(checked, [1] * len(checked), required, most)


def cheapest_backups(
    subsystems: Iterable[Subsystem], costs: Sequence[float], required: float, most: int = MOST_BACKUPS
) -> BackupPlan | None:
    """Finds the cheapest plan, given the cost of a backup with its switch. Ties go to the fewest, then the safest.

    Exact: subsystem by subsystem it keeps every partial plan that no other beats on both cost and reliability.
    """
    checked = _checked(subsystems)
    required = float(_checks.open_probability("required", required))
    most = int(_checks.whole("most", most))
    amounts = _checks.non_negative("costs", costs)
    if amounts.shape != (len(checked),):
        raise ValueError("costs must have one value for each subsystem")
    # Whole multiples of the smallest coin, so that 0.1 + 0.2 ties with 0.3.
    exact = [Fraction(str(amount)) for amount in amounts.tolist()]
    coin = math.lcm(*(amount.denominator for amount in exact))

    front: list[tuple[int, int, float, tuple[int, ...]]] = [(0, 0, 1.0, ())]
    for (main, switch, backup, installed), amount in zip(checked, exact, strict=True):
        price = int(amount * coin)
        options = [(k, _reliability(main, switch, backup, k)) for k in range(installed, max(installed, most) + 1)]
        grown = [
            (cost + (k - installed) * price, added + k - installed, so_far * chance, (*counts, k))
            for cost, added, so_far, counts in front
            for k, chance in options
            if reaches(so_far * chance, required)
        ]
        front = []
        for plan in sorted(grown, key=lambda plan: (plan[0], plan[1], -plan[2])):
            if not front or plan[2] > front[-1][2]:
                front.append(plan)
    if not front:
        return None
    cost, added, reliability, counts = front[0]
    return BackupPlan(counts, added, cost / coin, reliability)


def _reliability(main: float, switch: float, backup: float, backups: int) -> float:
    return main + (1 - main) * (1 - (1 - switch * backup) ** backups)


def _checked(subsystems: Iterable[Subsystem]) -> list[Subsystem]:
    checked = []
    for subsystem in subsystems:
        try:
            main, switch, backup, backups = subsystem
        except (TypeError, ValueError):
            raise ValueError("each subsystem must be (main, switch, backup, backups)") from None
        checked.append(
            (
                float(_checks.probability("main", main)),
                float(_checks.probability("switch", switch)),
                float(_checks.probability("backup", backup)),
                int(_checks.whole("backups", backups)),
            )
        )
    if not checked:
        raise ValueError("subsystems must not be empty")
    return checked
