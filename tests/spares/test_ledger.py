from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from apps.spares import ledger
from apps.spares.models import KitLine, Movement
from tests import make
from tests.together import at_once


@pytest.fixture
def line(db):
    return make.line(make.unit("A"), on_hand=5)


def books(line):
    return list(line.movements.order_by("pk").values_list("kind", "change", "balance"))


def test_each_movement_carries_its_balance(line):
    other = make.line(line.kit.unit, store="warehouse")
    ledger.receive(line, 4, None)
    ledger.issue(line, 1, None)
    ledger.write_off(line, 2, None)
    ledger.transfer(line, other, 4, None)
    ledger.stocktake(line, 0, None)
    assert books(line)[1:] == [
        ("receipt", 4, 9),
        ("issue", -1, 8),
        ("write_off", -2, 6),
        ("transfer", -4, 2),
        ("stocktake", -2, 0),
    ]
    assert books(other) == [("transfer", 4, 4)]
    assert list(KitLine.objects.order_by("pk").values_list("on_hand", flat=True)) == [0, 4]


@pytest.mark.parametrize(
    ("action", "quantity", "cause"),
    [
        (ledger.issue, "6", "only 5"),
        (ledger.issue, "0", "above zero"),
        (ledger.write_off, "-1", "negative"),
        (ledger.stocktake, "-1", "negative"),
        (ledger.receive, "1.5", "whole pieces"),
        (ledger.receive, "999999999", "digits"),
        (ledger.receive, "NaN", "number"),
    ],
)
def test_a_bad_quantity_books_nothing(line, action, quantity, cause):
    with pytest.raises(ValidationError, match=cause):
        action(line, Decimal(quantity), None)
    assert len(books(line)) == 1


def test_bulk_moves_in_exact_fractions(db):
    make.part("Foam", measure="l")
    foam = make.line(make.unit("A"), "Foam", on_hand="0.3")
    for _ in range(3):
        ledger.issue(foam, Decimal("0.1"), None)
    assert books(foam)[-1] == ("issue", Decimal("-0.1"), 0)


def test_nothing_leaves_a_line_never_counted(db):
    with pytest.raises(ValidationError, match="never counted"):
        ledger.issue(make.line(make.unit("A")), 1, None)


def test_a_refused_transfer_leaves_both_sides(line):
    with pytest.raises(ValidationError, match="no longer kept"):
        ledger.transfer(line, make.line(line.kit.unit, store="warehouse", retired=True), 1, None)
    for target in (line, make.line(line.kit.unit, "Belt")):
        with pytest.raises(ValidationError, match="same part in another kit"):
            ledger.transfer(line, target, 1, None)
    assert Movement.objects.count() == 1


def test_the_migrated_database_refuses_to_change_a_movement(line):
    """Fails if a later migration rebuilds the table and loses the trigger."""
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Movement.objects.update(note="rewritten")


def test_the_database_refuses_a_negative_balance(line):
    with pytest.raises(IntegrityError, match="movement_balance_not_negative"), transaction.atomic():
        Movement.objects.create(line=line, kind="issue", change=-6, balance=-1)


def fresh(line):
    return KitLine.objects.get(pk=line.pk)


def test_only_one_person_gets_the_last_piece(transactional_db):
    line = make.line(make.unit("A"), on_hand=1)
    got = at_once(*[lambda mine=fresh(line): ledger.issue(mine, 1, None) for _ in range(6)])  # noqa: B008
    assert sum(each is not None for each in got) == 1
    assert books(line)[1:] == [("issue", -1, 0)]


def test_copies_of_a_form_arriving_together_book_once(transactional_db):
    line = make.line(make.unit("A"), on_hand=1)
    got = at_once(*[lambda: ledger.issue(fresh(line), 1, None, key="k")] * 6)
    assert len({movement.pk for movement in got}) == 1
    assert books(line)[1:] == [("issue", -1, 0)]


def test_opposite_transfers_all_go_through(transactional_db):
    one, two = (make.line(make.unit(code), on_hand=9) for code in "AB")
    there, back = (
        lambda: ledger.transfer(fresh(one), fresh(two), 2, None),
        lambda: ledger.transfer(fresh(two), fresh(one), 1, None),
    )
    assert all(at_once(*[there, back] * 4))
    assert (fresh(one).on_hand, fresh(two).on_hand) == (5, 13)
