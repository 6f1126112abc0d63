"""Lines that follow the product's own orders, period after period: how many periods do they last?

    python -m benchmarks.following_orders

Each line uses 12 pieces a year at random, and starts empty. At the start of each period it orders what `report` says,
from the last three years of its log. The report is told the stock with what is on its way; a demand that finds the
shelf empty is owed, and spoils the period.
"""

import tempfile
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
from django.db import transaction

from . import product, scratch

DELIVERY_DAYS, YEARLY_USE, HISTORY_DAYS = (1, 30, 180), 12, 3 * 365


def _store(used: np.ndarray, first: date, period_days: int, delivery: np.ndarray) -> None:
    lines = [("ST", f"Part {line}", 0, 0, period_days, 24 * days) for line, days in enumerate(delivery)]
    records = [
        (f"{line}-{day}-{nth}", "A", f"Part {line}", f"{first + timedelta(days=int(day))} {6 + nth:02}:00")
        for line, day in zip(*np.nonzero(used), strict=True)
        for nth in range(used[line, day])
    ]
    with tempfile.TemporaryDirectory() as folder:
        product.write(
            Path(folder),
            units=[("code", "name", "log_start"), ("ST", "Station", first)],
            assets=[("asset", "type", "unit"), ("A", "Tanker", "ST")],
            kits=[("unit", "part", "norm", "on_hand", "period_days", "delivery_hours"), *lines],
            records=[("record", "asset", "part", "started"), *records],
        )
        product.load(Path(folder))


@transaction.atomic
def lasting(period_days: int, periods: int, lines_each: int, seed: int = 1) -> dict[int, float]:
    """By days to deliver: the share of periods that lasted, once the first order has come."""
    from apps.spares import ledger
    from apps.spares.models import KitLine

    delivery, days = np.repeat(DELIVERY_DAYS, lines_each), period_days * periods
    used = np.random.default_rng(seed).poisson(YEARLY_USE / 365, (delivery.size, HISTORY_DAYS + days))
    first = date.today() - timedelta(days=used.shape[1] + 1)
    _store(used, first, period_days, delivery)
    lines, used = list(KitLine.objects.order_by("pk")), used[:, HISTORY_DAYS:]
    arriving = np.zeros((delivery.size, days + max(DELIVERY_DAYS)), int)
    for day in range(0, days, period_days):
        position = arriving.sum(axis=1) - used[:, :day].sum(axis=1)
        ledger.count_many([(line, Decimal(max(x, 0))) for line, x in zip(lines, position.tolist(), strict=True)], None)
        history = ("--from", first + timedelta(days=day), "--to", first + timedelta(days=day + HISTORY_DAYS - 1))
        told = {each["id"]: each for each in product.ask("report", "ST", *history)["kits"]}
        orders = [told[line.pk]["quantity"] if told[line.pk]["instruction"] == "order" else 0 for line in lines]
        arriving[np.arange(delivery.size), day + delivery] += orders + np.maximum(-position, 0)
    transaction.set_rollback(True)
    missed = (used > 0) & (arriving[:, :days].cumsum(axis=1) < used.cumsum(axis=1))
    lasted = missed.reshape(delivery.size, periods, period_days).sum(axis=2) == 0
    return {each: float(lasted[delivery == each, -(-each // period_days) :].mean()) for each in DELIVERY_DAYS}


def main() -> None:
    print(f"| Period, days | {' | '.join(f'Delivery in {days}' for days in DELIVERY_DAYS)} |\n{'|---' * 4}|")
    with scratch.installation():
        for period_days, periods, lines_each in ((30, 60, 40), (90, 30, 40), (365, 12, 60)):
            shares = lasting(period_days, periods, lines_each).values()
            print(f"| {period_days} | {' | '.join(f'{share:.1%}' for share in shares)} |")


if __name__ == "__main__":
    main()
