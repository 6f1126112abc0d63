"""What happens between planning an import and its short write."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.exchange import importing
from apps.exchange.options import Options
from apps.exchange.outcome import BadFile
from apps.failures import bulk, logbook
from apps.failures.models import PartUse, Record
from apps.units.models import Change

pytestmark = pytest.mark.usefixtures("station")


def log(count, description):
    rows = (f"R{n},00417,2023-03-05 08:{n:02},{description},Seal,{len(description)}\n" for n in range(count))
    return "record,asset,started,description,part,quantity\n" + "".join(rows)


def readings(count, km):
    return "asset,date,odometer_km\n" + "".join(f"00417,2023-03-05 08:{n:02},{km}\n" for n in range(count))


@pytest.mark.parametrize(("file", "first", "second"), [(log, "a", "bb"), (readings, 5, 6)])
def test_more_rows_to_update_take_no_more_statements(load, file, first, second):
    load(file(50, first))
    counts = []
    for size, updated in ((5, 5), (50, 45)):
        with CaptureQueriesContext(connection) as queries:
            assert load(file(size, second)).updated == updated
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_an_update_is_logged_with_before_and_after(load):
    load(log(1, "old"))
    batch = load(log(1, "new")).batch
    change = Change.objects.get(batch=batch)
    assert (change.before, change.after) == ({"description": "old"}, {"description": "new"})
    assert Record.objects.get(pk=change.object_id).version == 2


def test_an_edit_made_while_the_file_was_being_checked_is_not_overwritten(load):
    load(log(1, "old"))

    class Meanwhile(importing.Watcher):
        def stage(self, name, done, total):
            record = Record.objects.get()
            if name == "storing" and not record.voided:
                logbook.void(record, "A mistake", None)

    options = Options()
    book = importing.load_book(log(1, "new").encode(), options)
    outcome = importing.import_book(book, "f", options, None, Meanwhile())
    assert outcome.updated == 0
    assert list(Record.objects.values_list("description", "voided")) == [("old", True)]


def test_the_change_log_names_the_parts_that_a_file_changed(load, owner, client):
    load(log(1, "a"))
    load(log(1, "bb"))
    client.force_login(owner)
    page = client.get(Record.objects.get().get_absolute_url()).text
    assert "Seal × 1" in page
    assert "Seal × 2" in page


def test_a_log_that_is_indexed_afterwards_keeps_every_index_whether_or_not_it_is_stored(load, station, monkeypatch):
    def indexes():
        with connection.cursor() as cursor:
            return [connection.introspection.get_constraints(cursor, each._meta.db_table) for each in (Record, PartUse)]

    def fail(field):
        return "NULL"

    before, log = indexes(), "asset,started,part\n1052,2024-01-10,Фара\n"
    monkeypatch.setattr(bulk, "_WORTH_INDEXING_AFRESH", 1)
    with monkeypatch.context() as patch:
        patch.setattr(bulk, "_published", fail)
        with pytest.raises(BadFile):
            load(log)
    assert indexes() == before
    assert load(log).stored
    assert indexes() == before
