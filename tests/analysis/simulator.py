"""Kits and vehicles played out one event at a time. It uses no formula, and imports nothing of the product."""

import heapq
import random
from typing import NamedTuple


class Shelf:
    """Topped up to `norm` every `period` hours, or each piece replaced `resupply` hours after it was taken."""

    def __init__(self, norm, period=None, resupply=None):
        self.norm, self.period, self.resupply = norm, period, resupply
        self.held, self.next_top_up, self.on_the_way = norm, period, []

    def take(self, now):
        """False if it is empty; that piece is then fetched from outside."""
        while self.period and self.next_top_up <= now:
            self.held, self.next_top_up = self.norm, self.next_top_up + self.period
        while self.on_the_way and self.on_the_way[0] <= now:
            heapq.heappop(self.on_the_way)
            self.held += 1
        if not self.held:
            return False
        self.held -= 1
        if self.resupply:
            heapq.heappush(self.on_the_way, now + self.resupply)
        return True


def poisson_stream(shelf, rate, hours, seed):
    """The share of demands that found the shelf empty."""
    draw, now, asked, refused = random.Random(seed), 0.0, 0, 0
    while (now := now + draw.expovariate(rate)) < hours:
        asked += 1
        refused += not shelf.take(now)
    return refused / asked


class Spare(NamedTuple):
    name: str
    share_of_failures: float
    delivery: float
    norm: int
    period: float | None = None
    resupply: float | None = None


class Failure(NamedTuple):
    vehicle: int
    part: str | None
    started: float
    arrived: float
    restored: float


def station(vehicles, mean_up, mean_repair, spares, hours, seed):
    """Every failure, in order. A vehicle that is down cannot fail, and its repair starts when it has the part."""
    draw = random.Random(seed)
    shelves = {spare: Shelf(spare.norm, spare.period, spare.resupply) for spare in spares}
    shares = [spare.share_of_failures for spare in spares]
    coming = sorted((draw.expovariate(1 / mean_up), vehicle) for vehicle in range(vehicles))
    failures = []
    while coming[0][0] < hours:
        now, vehicle = heapq.heappop(coming)
        [spare] = draw.choices([*spares, None], [*shares, 1 - sum(shares)])
        arrived = now + (spare.delivery if spare and not shelves[spare].take(now) else 0)
        restored = arrived + draw.expovariate(1 / mean_repair)
        failures.append(Failure(vehicle, spare and spare.name, now, arrived, restored))
        heapq.heappush(coming, (restored + draw.expovariate(1 / mean_up), vehicle))
    return failures


def share_of_time_up(failures, vehicles, hours):
    return 1 - sum(min(each.restored, hours) - each.started for each in failures) / (vehicles * hours)
