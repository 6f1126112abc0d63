from datetime import timedelta

from django.db import OperationalError
from django.utils import timezone

from apps.operations import housekeeping


def test_a_chore_that_fails_stops_no_other_and_each_waits_its_turn(monkeypatch, caplog):
    done, now = [], [timezone.now()]

    def broken():
        raise OperationalError("the database is away")

    monkeypatch.setattr(timezone, "now", lambda: now[0])
    monkeypatch.setattr(housekeeping, "close_old_connections", lambda: None)
    monkeypatch.setattr(
        housekeeping, "CHORES", [(broken, 10), (lambda: done.append(1), 10), (lambda: done.append(2), 60)]
    )
    rounds = housekeeping.rounds()
    for _ in range(4):
        next(rounds)
        now[0] += timedelta(seconds=20)
    assert done == [1, 2, 1, 1, 1, 2]
    assert "the database is away" in caplog.text
