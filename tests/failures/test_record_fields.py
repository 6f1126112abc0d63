"""Every field of a record is in the table, and every detail reaches each way in and out."""

import csv
import io
from datetime import datetime

import pytest
from django.urls import reverse

from apps.core.listing import shown
from apps.exchange import exporting
from apps.exchange.columns import KINDS, LABELS
from apps.exchange.importing import import_file
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from apps.failures.models import Record
from apps.failures.record_fields import DETAILS, FIELDS, LATE_DETAILS, OUTSIDE, Holds, NewRecord
from tests import make
from tests.api.caller import Caller
from tests.failures.conftest import filled
from tools.catalogue import ROOT

STARTED = "2024-03-05 10:00"


def sample(field):
    if field.holds is Holds.CHOICE:
        return field.in_model.choices[-1][0]
    by_kind = {Holds.MOMENT: make.at("2024-03-05 11:30"), Holds.NUMBER: 7.5, Holds.WHOLE: 7}
    return by_kind.get(field.holds, "Leak")


VALUES = {name: sample(field) for name, field in DETAILS.items()}
SENT = {name: value.isoformat() if isinstance(value, datetime) else value for name, value in VALUES.items()}


def stored():
    return Record.objects.values(*DETAILS).get()


def load(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    outcome = import_file(text.getvalue().encode(), "log.csv", Options())
    assert outcome.problems == []
    return outcome.added, outcome.updated


def log(details):
    return ["asset", "started", "record", *details], ["00417", STARTED, "1", *details.values()]


def test_every_field_of_the_model_is_in_the_table_or_deliberately_outside_it():
    assert sorted([*FIELDS, *OUTSIDE]) == sorted(field.name for field in Record._meta.concrete_fields)


def test_the_details_come_after_the_fields_that_the_import_works_out():
    assert NewRecord._fields[-len(DETAILS) - 2 :] == (*DETAILS, "parts", "further_components")


@pytest.mark.parametrize("name", DETAILS)
def test_a_detail_may_be_left_out_and_has_its_own_column(name):
    field = DETAILS[name].in_model
    assert field.blank or field.has_default()
    assert NewRecord._field_defaults[name] == field.get_default()
    assert field.null or field.get_default() is not None
    # An empty cell must be told from a value, or it could not keep the stored one.
    assert name not in LATE_DETAILS or field.get_default() in (None, "")
    assert LABELS[name] == field.verbose_name, "another column has this name"


def test_the_manual_lists_the_columns():
    manual = (ROOT / "docs/import.md").read_text("utf-8").replace("**", "")
    assert f"| records | {', '.join(KINDS['records'].exported)} |" in manual


def test_the_form_takes_every_detail_and_the_pages_show_it(shop, cast, client):
    blank = filled(client.get(shop.url))
    assert set(DETAILS) <= set(blank)
    page = client.post(shop.url, blank | SENT | {"started": STARTED}, follow=True)
    assert stored() == VALUES
    record, listing = Record.objects.get(), client.get(reverse("records", args=[cast.station.pk])).context["listing"]
    downloaded = {column.label: column.value(record) for column in listing.all_columns}
    facts = page.text.replace(' class="prose"', "")
    for field in DETAILS.values():
        assert f"<dt>{field.in_model.verbose_name}</dt><dd>{shown(field.shown(record))}</dd>" in facts
        assert downloaded[field.in_model.verbose_name] == field.shown(record)


def test_the_api_takes_and_gives_every_detail(shop, cast):
    answer = Caller(cast.technician).post("records", {"asset_id": shop.asset.pk, "started": STARTED, **SENT})
    assert answer.status_code == 201, answer.text
    assert stored() == VALUES
    assert {name: DETAILS[name].in_model.to_python(answer.json()[name]) for name in DETAILS} == VALUES


def test_a_file_stores_every_detail_and_its_export_brings_them_back(shop):
    assert load(*log(SENT)) == (1, 0)
    exported = list(exporting.rows("records"))
    assert load(*exported) == load(*log({})) == load(*log(dict.fromkeys(LATE_DETAILS, ""))) == (0, 0)
    Record.objects.all().delete()
    assert load(*exported) == (1, 0)
    assert stored() == VALUES


def test_a_later_file_supplies_every_detail_and_can_be_undone(shop):
    load(*log({}))
    before = stored()
    assert before == {name: field.in_model.get_default() for name, field in DETAILS.items()}
    assert load(*log(SENT)) == (0, 1)
    assert stored() == VALUES
    undoing.undo(Import.objects.latest("pk"), None)
    assert stored() == before
