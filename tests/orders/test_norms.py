"""Accepting norms through the page, as a browser would send it."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from apps.core import clock
from apps.equipment import catalogue_removal
from apps.equipment.models import Part
from apps.exchange.importing import import_file
from apps.exchange.models import Import
from apps.exchange.options import Options
from apps.exchange.undo import undoing
from apps.failures.models import Record
from apps.orders.models import NormDecision
from apps.spares.models import KitLine
from apps.units.models import Change, Unit, User
from tests import make
from tests.orders.ordering import NormsPage


def ago(days):
    return (clock.today() - timedelta(days=days)).isoformat()


@pytest.fixture
def seal(cast, client, monkeypatch):
    """A norm of 3 against 18 used in three years. Hoses are used too, and are in no kit."""
    # It is noon, so that a few hours later is the same day, with the same forecast.
    shift, real = clock.day_start(clock.today()) + timedelta(hours=12) - timezone.now(), timezone.now
    monkeypatch.setattr(timezone, "now", lambda: real() + shift)
    Unit.objects.filter(pk=cast.region.pk).update(log_start=ago(2000))
    cast.asset = make.asset(cast.station)
    for index in range(18):
        make.record(cast.asset, ago(20 + 60 * index), parts={"Seal": 1} | ({} if index % 6 else {"Hose": 1}))
    client.force_login(cast.officer)
    return make.line(cast.station, norm=3)


def later(monkeypatch, **span):
    moment = timezone.now() + timedelta(**span)
    monkeypatch.setattr(timezone, "now", lambda: moment)


def test_a_decision_stores_what_was_shown_though_hours_have_passed(cast, client, seal, monkeypatch):
    page = NormsPage(client, cast.station)
    shown = page.shown["Seal"]
    later(monkeypatch, hours=2)
    assert page.send(seal.pk, reason="Winter", **{f"norm-{seal.pk}": "9"}).status_code == 302
    decision = NormDecision.objects.get()
    assert (decision.old_norm, decision.new_norm, decision.reason, decision.user) == (3, 9, "Winter", cast.officer)
    inputs = decision.inputs
    assert (inputs["demand"], inputs["hours"], inputs["rate"]) == (18, shown.hours, shown.decision.rate)
    assert (inputs["verdict"], inputs["recommended"], inputs["probability"]) == ("keep", shown.recommended, 0.95)
    assert decision.sufficiency_after == pytest.approx(shown.chance_with(9))
    assert inputs["sufficiency_before"] == pytest.approx(shown.chance_with(3))
    assert "plan" not in inputs
    seal.refresh_from_db()
    change = Change.objects.get(model="spares.kitline", action="changed")
    assert (seal.norm, seal.version, change.user, Decimal(change.after["norm"])) == (9, 2, cast.officer, 9)


@pytest.mark.each_database
def test_it_reads_the_same_a_year_later(cast, client, seal, monkeypatch):
    NormsPage(client, cast.station).send(seal.pk)

    def read():
        client.force_login(cast.viewer)
        page = client.get(NormDecision.objects.get().get_absolute_url()).text
        listed = client.get(reverse("norm_decisions", args=[cast.station.pk])).text
        return re.search("<article>.*</article>", page, re.S)[0], re.search("<tbody>.*</tbody>", listed, re.S)[0]

    before = read()
    assert all("Seal" in text and "Перша частина" in text and "officer" in text for text in before)
    later(monkeypatch, days=365)
    Record.objects.update(started=make.at(ago(3)))
    Part.objects.update(name="Renamed")
    Unit.objects.update(name="Merged", sufficiency_target=0.9)
    User.objects.update(full_name="Married")
    KitLine.objects.update(norm=1, set_size=4, period_days=30, retired=True)
    assert read() == before


def test_a_decision_of_the_first_release_reads_at_the_kits_own_rate(cast, client, seal):
    NormsPage(client, cast.station).send(seal.pk)
    new = NormDecision.objects.get()
    inputs = {name: value for name, value in new.inputs.items() if name not in ("sufficiency_before", "offered")}
    figures = {"old_norm": 3, "new_norm": 7, "sufficiency_after": 0.744, "user": cast.officer}
    inputs |= {"sufficiency": 0.151, "recommended": 11}
    old = NormDecision.objects.create(unit=new.unit, line=seal, inputs=inputs, **figures)
    page = client.get(old.get_absolute_url()).text
    assert "from 3 to 7; the recommendation was 11. Sufficiency went from 15.1% to 74.4%" in page
    assert "At the kit’s own measured rate" in page


def test_a_norm_that_is_close_enough_is_not_offered_and_browsing_changes_no_offer(cast, client, seal):
    offered = NormsPage(client, cast.station).fields[f"norm-{seal.pk}"]
    assert NormsPage(client, cast.station, f"?from={ago(15)}").fields[f"norm-{seal.pk}"] == offered
    KitLine.objects.update(norm=int(offered) + 1)
    assert list(NormsPage(client, cast.station).shown) == ["Hose"]


@pytest.mark.each_database
def test_a_decision_cannot_be_changed(cast, client, seal):
    NormsPage(client, cast.station).send(seal.pk)
    for act in (NormDecision.objects.get().save, NormDecision.objects.get().delete):
        with pytest.raises(TypeError):
            act()
    with pytest.raises(IntegrityError), transaction.atomic():
        NormDecision.objects.update(reason="Other")


@pytest.mark.each_database
def test_sending_twice_stores_once_and_other_ticks_are_another_request(cast, client, seal):
    page, hose = NormsPage(client, cast.station), make.part("Hose")
    assert [page.send(seal.pk).status_code for _ in range(2)] == [302, 302]
    assert NormDecision.objects.count() == 1
    page.send(f"{cast.station.pk}p{hose.pk}")
    line = KitLine.objects.get(part=hose)
    assert (line.kit, line.norm, NormDecision.objects.count()) == (seal.kit, page.shown["Hose"].recommended, 2)


@pytest.mark.parametrize("everything", [{}, {"everything": "on"}])
@pytest.mark.parametrize("what", ["norm", "old record", "new record", "target"])
def test_a_change_since_the_page_was_shown_is_said(cast, client, seal, monkeypatch, what, everything):
    page = NormsPage(client, cast.station)
    later(monkeypatch, minutes=10)
    if what == "norm":
        KitLine.objects.update(norm=4)
    elif what == "target":
        Unit.objects.update(sufficiency_target=0.951)
    else:
        started = ago(5) if what == "old record" else f"{timezone.localtime() - timedelta(minutes=1):%F %T}"
        make.record(cast.asset, started, parts={"Seal": 9})
    refused = page.send(seal.pk, reason="Kept text", **everything).text
    assert "changed since this page was shown" in refused
    assert "Kept text" in refused
    assert not NormDecision.objects.exists()
    assert page.send(seal.pk, **everything).status_code == 302
    assert NormDecision.objects.get(line=seal).new_norm == page.shown["Seal"].recommended


@pytest.mark.parametrize(
    ("ticked", "typed", "said"),
    [
        (True, "", "Enter the new norm"),
        (True, "2.5", "whole number"),
        (True, "-2", "greater than or equal to 0"),
        (True, "3", "the norm already"),
        (True, "7", "sets of 2"),
        (False, "80", "Tick the line"),
        (False, None, "Tick at least one"),
    ],
)
def test_bad_input_stores_nothing(cast, client, seal, ticked, typed, said):
    KitLine.objects.update(set_size=2)
    numbers = {} if typed is None else {f"norm-{seal.pk}": typed}
    assert said in NormsPage(client, cast.station).send(*[seal.pk] * ticked, **numbers).text
    assert not NormDecision.objects.exists()


@pytest.mark.each_database
def test_a_part_once_kept_stops_the_whole_request(cast, client, seal):
    make.line(cast.station, "Hose", retired=True)
    assert "Bring that line back" in NormsPage(client, cast.station).send(everything="on").text
    assert KitLine.objects.get(pk=seal.pk).norm == 3


def test_only_an_officer_accepts(cast, client, seal):
    page = NormsPage(client, cast.station)
    client.force_login(cast.technician)
    assert page.send(seal.pk).status_code == 403


def test_the_line_page_leads_to_its_own_norm(cast, client, seal):
    link = re.search(r'norms/(\?[^"]*line=\d+)"', client.get(reverse("kit_line", args=[cast.station.pk, seal.pk])).text)
    assert list(NormsPage(client, cast.station, link[1]).shown) == ["Seal"]


def test_more_lines_than_a_form_may_have_fields(cast, client, seal):
    parts = Part.objects.bulk_create(Part(name=f"P{n}", key=f"p{n}") for n in range(1200))
    KitLine.objects.bulk_create(KitLine(kit=seal.kit, part=part, norm=50) for part in parts)
    page = NormsPage(client, cast.station)
    with CaptureQueriesContext(connection) as queries:
        assert page.send(everything="on").status_code == 302
    assert len(queries) < 150
    assert NormDecision.objects.count() == 1202
    assert NormsPage(client, cast.station).shown == {}


@pytest.mark.each_database
def test_what_a_decision_depends_on_is_not_removed(cast, client, seal):
    import_file(b"unit,part,norm\nST-1,Belt,40\n", "kits.csv", Options(), cast.officer)
    belt = KitLine.objects.get(part__name="Belt")
    NormsPage(client, cast.station).send(belt.pk)
    with pytest.raises(undoing.Blocked, match="Belt"):
        undoing.undo(Import.objects.get(), cast.officer)
    with pytest.raises(ValidationError, match="so it stays"):
        catalogue_removal.remove(belt.part, cast.officer)
    assert NormDecision.objects.get().line == belt
