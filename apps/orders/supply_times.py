"""How long supply really takes, beside what is assumed. Lines stay arrays until they are shown or adopted."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.analysis.engine.facts import Scope, Subtree
from apps.core import clock
from apps.core.arrays import Flags, Floats, Ints, locate, ratio, sums, unpair
from apps.core.paging import Ids
from apps.equipment.models import Part
from apps.spares.models import KitLine
from apps.stamps.kept import Kept
from apps.units.models import Unit

from .supply_measures import DELIVERY, LINE, SAMPLE, SETTINGS, Measures, Rows, sampled, slowest

# By setting, the fewest measurements whose mean is shown. Replenishments are rare and regular; waits are neither.
ENOUGH = np.array([5, 5, 3])
OFFERED, TOO_FEW, AS_ASSUMED, SLOWER_RUNNING = range(4)
LINES_AT_ONCE = 2000


class Sample(NamedTuple):
    """`count` have ended, and `running` have not."""

    count: int  # type: ignore[assignment]
    running: int
    total: float
    shortest: float
    longest: float
    longest_running: float
    needed: int = int(ENOUGH[DELIVERY])

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count >= self.needed else None


@dataclass
class Measured:
    """One setting of a unit or a line, beside what happened. `value` is in whole hours or days."""

    subject: Unit | KitLine
    setting: str
    assumed: float
    sample: Sample
    value: int | None
    verdict: int

    @property
    def label(self) -> str:
        return label_of(self.setting)

    @property
    def obstacle(self) -> str:
        return obstacle_of(self.verdict, self.sample.needed)

    @property
    def token(self) -> str:
        """Names the offer with both of its figures, so that only what was seen is adopted."""
        return f"{self.subject._meta.model_name}:{self.subject.pk}:{self.setting}:{self.value}:{self.assumed:g}"


class Group(NamedTuple):
    """The waits of a region or for a part, and how many of its lines' settings are offered."""

    subject: Unit | Part
    waits: Sample
    offered: int
    alone: bool = False


def label_of(setting: str) -> str:
    return str(KitLine._meta.get_field(setting).verbose_name)  # type: ignore[union-attr]


def obstacle_of(verdict: int, needed: int) -> str:
    """Why it is not offered; empty if it is."""
    if verdict == TOO_FEW:
        return _("Too few to tell: %(needed)s are needed.") % {"needed": needed}
    if verdict == AS_ASSUMED:
        return _("The same as assumed.")
    if verdict == SLOWER_RUNNING:
        return _("Not offered: one that has not ended is already longer than any measured.")
    return ""


class SupplyTimes:
    """A list: the unit's own delivery time, then the lines with any measurement, offers and the best measured first."""

    def __init__(self, unit: Unit) -> None:
        self.unit, self.scope, self._now = unit, Scope(unit), clock.seconds(clock.now())
        kept = Kept(self.scope.position)
        pieces = [_measures(kept, self.scope, subtree) for subtree in self.scope.subtrees]
        whole = Measures(*map(np.concatenate, zip(*pieces, strict=True)))
        self._usual = self._in_hours(whole.usual, np.ones(whole.usual.size, bool))
        own = np.zeros(1, LINE)
        own["id"], own["assumed"] = unit.pk, self.scope.tree.setting(unit.pk, "delivery_hours")
        # Row 0 is the unit's.
        self.rows = np.concatenate([own, whole.lines])
        of_lines = self._in_hours(whole.samples, whole.lines["setting"] == DELIVERY)
        self.samples = np.concatenate([self._usual_of(0, len(self.scope.units)), of_lines])
        self.values, self.verdicts = _judged(self.rows, self.samples)
        # Days from submission to arrival. One requisition may supply several regions.
        orders, days, ended = slowest(whole.order, whole.order_days, whole.order_ended)
        self.transfers, self.purchases = (Sample(*each) for each in sampled(unpair(orders)[1], days, ended, 2).tolist())

    def __len__(self) -> int:
        return self.rows.size

    def __getitem__(self, chosen: slice) -> list[Measured]:
        return self._taken(self.order[chosen])

    @cached_property
    def of_unit(self) -> Measured:
        return self._taken(np.zeros(1, np.int64))[0]

    @cached_property
    def order(self) -> Ints:
        rows, units = self.rows[1:], self.scope.units
        unit_rank = _ranks([each.sort_key for each in units])[locate(np.array([*self.scope.position]), rows["unit"])]
        part_rank = locate(np.array([*self.parts], np.int64), rows["part"])
        standing = -self.samples["count"][1:], self.verdicts[1:] != OFFERED
        return np.append(0, np.lexsort((rows["setting"], part_rank, rows["kit"], unit_rank, *standing)) + 1)

    @cached_property
    def parts(self) -> dict[int, Part]:
        """The parts, in order of name."""
        found = Part.objects.filter(pk__in=Ids(np.unique(self.rows["part"]).tolist())).order_by("sort_key", "pk")
        return {part.pk: part for part in found}

    @property
    def offered(self) -> int:
        return int(np.count_nonzero(self.verdicts == OFFERED))

    @property
    def digest(self) -> str:
        """A digest of all the offers, each with its assumed and measured figure."""
        chosen = self.order[self.verdicts[self.order] == OFFERED]
        figures = [self.rows[name][chosen] for name in ("id", "setting", "assumed")]
        return hashlib.sha256(np.column_stack([*figures, self.values[chosen]]).tobytes()).hexdigest()

    def offers(self, tokens: set[str] | None = None) -> list[Measured]:
        """Returns all the offered times, or those that the tokens name."""
        chosen = self.verdicts == OFFERED
        if tokens is not None:
            named = {token.partition(":")[2].partition(":")[0] for token in tokens}
            chosen &= np.isin(self.rows["id"].astype(str), [*named])
        return [each for each in self._taken(np.flatnonzero(chosen)) if tokens is None or each.token in tokens]

    def by_region(self) -> list[Group]:
        """Each region's waits are those that its own page gives."""
        scope, found = self.scope, []
        offers = locate(np.array([*scope.position]), self.rows["unit"][self.verdicts == OFFERED])
        offered = sums(offers, 1, len(scope.units))
        for subtree in scope.subtrees:
            start = scope.position[subtree.unit.pk]
            end = start + len(subtree.unit_ids)
            waits = Sample(*self._usual_of(start, end).item())
            found.append(Group(subtree.unit, waits, int(offered[start:end].sum()), subtree.alone))
        return [each for each in found if not each.alone or each.waits.count or each.offered]

    def by_part(self, most: int) -> list[Group]:
        """Returns the groups of the parts that were waited for longest in all."""
        part = locate(np.array([*self.parts], np.int64), self.rows["part"])
        waited = np.where(self.rows["setting"] == DELIVERY, part, -1)
        hours, offered = (
            sums(waited, self.samples["total"], len(self.parts)),
            sums(part, self.verdicts == OFFERED, len(self.parts)),
        )
        parts = [*self.parts.values()]
        return [
            Group(parts[each], Sample(*_pooled(self.samples[waited == each]).item()), int(offered[each]))
            for each in np.argsort(-hours, kind="stable")[:most].tolist()
            if hours[each]
        ]

    def batches(self) -> Iterator[Ints]:
        """The rows of all the lines, in order."""
        return (self.order[start : start + LINES_AT_ONCE] for start in range(1, len(self), LINES_AT_ONCE))

    def _taken(self, chosen: Ints) -> list[Measured]:
        ids = Ids(self.rows["id"][chosen[chosen > 0]].tolist())
        # A line's two settings share one object, so that both can be saved.
        lines = KitLine.objects.filter(pk__in=ids).select_related("part", "kit__unit", "kit__asset").in_bulk()
        found = []
        for index in chosen.tolist():
            pk, *_place, setting, assumed = self.rows[index].item()
            sample, verdict = (
                Sample._make((*self.samples[index].item(), int(ENOUGH[setting]))),
                int(self.verdicts[index]),
            )
            value = None if verdict == TOO_FEW else int(self.values[index])
            if subject := lines.get(pk) if index else self.unit:
                found.append(Measured(subject, SETTINGS[setting], assumed, sample, value, verdict))
        return found

    def _in_hours(self, samples: Rows, waits: Flags) -> Rows:
        samples["longest_running"][waits] += self._now
        for name in ("total", "shortest", "longest", "longest_running"):
            samples[name][waits] /= clock.HOUR
        return samples

    def _usual_of(self, start: int, end: int) -> Rows:
        """The waits in these positions to which the first one's setting applies."""
        inherits = np.ones(end, bool)
        for position in range(start + 1, end):
            if self.scope.units[position].delivery_hours is not None:
                inherits[position : self.scope.subtree_end[position]] = False
        return _pooled(self._usual[start:end][inherits[start:]])


def _measures(kept: Kept, scope: Scope, subtree: Subtree) -> Measures:
    today = clock.today()

    def work() -> Measures:
        return Measures.of(scope.afresh(subtree), today)

    return kept.result(("supply times", subtree.key), subtree.unit_ids, work, today, meters=False)


def _pooled(samples: Rows) -> Rows:
    totals = (samples[name].sum() for name in ("count", "running", "total"))
    longest = (samples[name].max(initial=-np.inf) for name in ("longest", "longest_running"))
    return np.array([(*totals, samples["shortest"].min(initial=np.inf), *longest)], SAMPLE)


def _judged(rows: Rows, samples: Rows) -> tuple[Floats, Ints]:
    enough = samples["count"] >= ENOUGH[rows["setting"]]
    values = np.where(enough, np.maximum(ratio(samples["total"], samples["count"]).round(), 1), np.nan)
    # The quick ones end first, so a mean that leaves out a slow one would cut the stock on false hope.
    hopeful = (values < rows["assumed"]) & (samples["longest_running"] > samples["longest"])
    causes = [~enough, values == rows["assumed"].round(), hopeful]
    return values, np.select(causes, [TOO_FEW, AS_ASSUMED, SLOWER_RUNNING], OFFERED)


def _ranks(keys: list[str]) -> Ints:
    return np.unique(keys, return_inverse=True)[1]
