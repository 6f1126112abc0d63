import pytest
from django.db.models import F

from apps.core import clock
from apps.spares.models import KitLine
from apps.stamps import triggers
from apps.stamps.sums import Stamps
from tests import make


@pytest.fixture
def line(db):
    return make.line(make.unit("A"))


def stamp(line):
    """What a result for a period that has ended is checked against."""
    return Stamps([line.kit.unit_id], clock.seconds(clock.now())).of([line.kit.unit_id])


def is_watched(line, name):
    before = stamp(line)
    KitLine.objects.update(**{name: F(name)})
    return stamp(line) != before


def test_only_the_balance_and_version_of_a_kit_line_leave_past_results_standing(line):
    names = [field.name for field in KitLine._meta.concrete_fields]
    assert {name for name in names if not is_watched(line, name)} == {"on_hand", "version"}


def test_triggers_that_watch_other_columns_are_made_afresh_without_a_migration(line, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(triggers, "WATCHES", (triggers.Watch("spares_kitline", writes=("UPDATE OF norm",)),))
        triggers.ensure()
    assert not is_watched(line, "delivery_hours")
    before = Stamps([]).installation
    triggers.ensure()
    assert is_watched(line, "delivery_hours")
    assert Stamps([]).installation != before


def test_triggers_that_are_up_to_date_keep_their_stamps(line):
    before = stamp(line)
    triggers.ensure()
    assert stamp(line) == before
