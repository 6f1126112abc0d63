"""Whatever people do, in whatever order, the balances equal the ledger and the ledger equals the records."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from apps.failures import logbook
from apps.failures.models import PartUse, Record
from apps.spares import ledger
from apps.spares.models import KitLine, Movement
from tests import make

index, quantity = st.integers(0, 5), st.integers(1, 4).map(Decimal)
parts = st.dictionaries(st.sampled_from(["Seal", "Belt", "Fuse"]), quantity, max_size=3)
operation = st.one_of(
    st.tuples(st.sampled_from(["receive", "issue", "write_off", "stocktake", "transfer"]), index, quantity),
    st.tuples(st.sampled_from(["log", "correct", "void", "take_missing"]), index, parts),
)


def apply(name, choice, amount, lines, assets):
    records = list(Record.objects.order_by("pk"))
    if name == "transfer":
        ledger.transfer(lines[choice % 2], lines[1 - choice % 2], amount, None)
    elif hasattr(ledger, name):
        getattr(ledger, name)(lines[choice % len(lines)], amount, None)
    elif name == "log" or not records:
        record = Record(asset=assets[choice % 2], started=make.at("2024-01-01"), is_open=True)
        logbook.save(record, None, {make.part(part): count for part, count in amount.items()})
    elif name == "correct":
        logbook.save(records[choice % len(records)], None, {make.part(part): count for part, count in amount.items()})
    elif name == "void":
        logbook.void(records[choice % len(records)], "Mistake", None)
    else:
        logbook.take_missing(records[choice % len(records)], None)


@pytest.mark.one_database
@seed(3)
@settings(max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.lists(operation, min_size=8, max_size=25))
def test_balances_equal_the_ledger(db, operations):
    with transaction.atomic():
        unit = make.unit("ST")
        assets = [make.asset(unit), make.asset(unit)]
        own_kit = make.line(unit, on_hand=1, store="object", asset=assets[0])
        lines = [make.line(unit, on_hand=3), own_kit, make.line(unit, "Belt", on_hand=2)]
        for each in operations:
            with suppress(ValidationError), transaction.atomic():
                apply(*each, lines, assets)

        for line in KitLine.objects.all():
            balance = 0
            for movement in line.movements.order_by("pk"):
                balance += movement.change
                assert movement.balance == balance >= 0
            assert line.on_hand == balance
        moved, taken = Counter(), Counter()
        for movement in Movement.objects.exclude(record=None):
            moved[movement.record, movement.line_id] -= movement.change
        for use in PartUse.objects.select_related("record"):
            taken[use.record_id, use.line_id] += use.taken
            assert use.taken + use.short == (0 if use.record.voided else use.quantity)
        assert moved == taken
        transaction.set_rollback(True)
