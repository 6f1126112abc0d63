"""Loans, and what each person sees of turnout."""

import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from apps.analysis.engine.turnout import turnout_now
from apps.checks.models import Routine
from apps.core import clock
from apps.equipment import placements
from apps.equipment.models import Loan
from apps.turnout import loans
from apps.units.models import Change, Grant, Role
from tests import make
from tests.conftest import person


def ago(days):
    return f"{clock.today() - timedelta(days=days)} 00:00"


def detachment(cast):
    """The station's only tanker is broken. Its neighbour has one on duty and one in reserve."""
    broken = make.asset(cast.station, number="BROKEN")
    make.asset(cast.station, "Sensor")
    first, spare = (make.asset(cast.neighbour, number=x, state=x.lower()) for x in ("ON_DUTY", "RESERVE"))
    make.record(first, ago(9), ago(8))
    repair = make.record(broken, ago(2), is_open=True, of="Clutch")
    chief = person("chief", cast.region, Role.OFFICER)
    return SimpleNamespace(**vars(cast), first=first, spare=spare, repair=repair, chief=chief)


@pytest.fixture
def world(cast, monkeypatch):
    made = detachment(cast)
    made.now = clock.day_start(clock.today()) + timedelta(hours=12)
    monkeypatch.setattr(timezone, "now", lambda: made.now)
    return made


def page(client, user, name, unit):
    client.force_login(user)
    return client.get(reverse(name, args=[unit.pk])).text


@pytest.mark.each_database
def test_a_station_borrows_in_a_click_and_gives_back(world, client):
    dashboard = page(client, world.chief, "unit", world.station)
    assert dashboard.index("Перша частина cannot turn out.") < dashboard.index('data-figure="ready"')
    assert "Tanker: 0 ready of 1 required, since" in dashboard
    assert "Clutch" in dashboard
    assert "Find an asset to borrow" in dashboard
    assert f'value="{world.spare.pk}">Borrow RESERVE from Друга частина' in dashboard

    book = reverse("loan_book", args=[world.station.pk])
    assert client.post(f"{book}?next=/units/", {"asset": world.spare.pk}).url == "/units/"
    assert client.post(f"{book}?next=//elsewhere/", {"asset": world.spare.pk}).url.endswith("/turnout/")
    loan = Loan.objects.open().get()
    assert (loan.lender_id, loan.placement.unit, loan.placement.state) == (world.neighbour.pk, world.station, "on_duty")
    assert Change.objects.get(model="equipment.loan").user == world.chief
    lent = page(client, world.chief, "turnout", world.station)
    for said in ("Перша частина can turn out.", "Return RESERVE", "Still needed there"):
        assert said in lent
    assert "Return RESERVE" in page(client, world.chief, "turnout", world.neighbour)

    world.now += timedelta(hours=3)
    during = make.record(world.spare, f"{clock.today()} 13:00", f"{clock.today()} 14:00")
    for _twice in range(2):
        assert client.post(reverse("loan_return", args=[loan.pk])).status_code == 302
    assert [(each.unit, each.state) for each in world.spare.placements.all()] == [
        (world.neighbour, "reserve"),
        (world.station, "on_duty"),
        (world.neighbour, "reserve"),
    ]
    during.refresh_from_db()
    assert during.unit == world.station
    late = client.post(book, {"asset": world.spare.pk, "seen": clock.seconds(loan.placement.since)})
    assert "RESERVE has been moved meanwhile." in late.text
    assert not Loan.objects.open().exists()


def test_a_lender_that_has_lost_its_margin_since_the_page_was_shown_lends_nothing(world, client):
    make.record(world.first, ago(0), is_open=True)
    client.force_login(world.chief)
    answer = client.post(reverse("loan_book", args=[world.station.pk]), {"asset": world.spare.pk})
    assert "nothing shows that Друга частина could turn out without it" in answer.text
    with pytest.raises(ValidationError, match="ON_DUTY is not ready itself"):
        loans.lend(world.first, world.station, world.chief)
    assert not Loan.objects.exists()


def test_one_gap_takes_one_loan_and_a_borrowed_asset_is_not_lent_on(world):
    make.asset(world.neighbour)
    third = make.unit("Third", world.region)
    make.record(make.asset(third), ago(1), is_open=True)
    loans.lend(world.spare, world.station, world.chief)
    with pytest.raises(ValidationError, match="not short of “Tanker” now"):
        loans.lend(world.first, world.station, world.chief)
    with pytest.raises(ValidationError, match="already on loan"):
        loans.lend(world.spare, third, world.chief)


def test_an_old_return_button_does_not_end_a_later_loan(world):
    old = loans.lend(world.spare, world.station, world.chief)
    world.now += timedelta(hours=1)
    loans.give_back(old, world.chief)
    world.spare.refresh_from_db()
    assert loans.lend(world.spare, world.station, world.chief) == old  # the same second undoes the return
    world.now += timedelta(hours=1)
    loans.give_back(old, world.chief)
    world.now += timedelta(hours=1)
    world.spare.refresh_from_db()
    new = loans.lend(world.spare, world.station, world.chief)
    assert not loans.give_back(old, world.chief)
    assert list(Loan.objects.open()) == [new] != [old]


def test_a_loan_follows_the_assets_history(world):
    loan = loans.lend(world.spare, world.station, world.chief)
    world.now += timedelta(hours=1)
    placements.move(world.spare, world.chief, world.now, state="laid_up")
    assert list(Loan.objects.open()) == [loan]
    world.now += timedelta(hours=1)
    loans.give_back(loan, world.chief)
    *_earlier, home = world.spare.placements.all()
    assert (home.unit, home.state) == (world.neighbour, "laid_up")
    placements.withdraw(home, world.chief)
    assert list(Loan.objects.open()) == [loan]
    placements.withdraw(loan.placement, world.chief)
    assert not Loan.objects.exists()


def test_a_station_learns_nothing_of_its_neighbour_and_cannot_book_alone(world, client):
    short = page(client, world.officer, "turnout", world.station)
    assert "Ask the unit above" in short
    refused = client.post(reverse("loan_book", args=[world.station.pk]), {"asset": world.spare.pk}).text
    assert "not in your units" in refused
    assert "Друга" not in short + refused
    assert "RESERVE" not in short + refused

    seeing = Grant.objects.create(user=world.officer, unit=world.neighbour, role=Role.VIEWER)
    offered = page(client, world.officer, "turnout", world.station)
    assert "Друга частина can lend RESERVE." in offered
    assert "Borrow" not in offered
    with pytest.raises(ValidationError, match="officer of both units"):
        loans.lend(world.spare, world.station, world.officer)
    seeing.delete()

    loan = loans.lend(world.spare, world.station, world.chief)
    with pytest.raises(ValidationError, match="officer of both units"):
        loans.give_back(loan, world.officer)
    make.record(world.first, ago(0), is_open=True)
    for user, unit, hidden in ((world.officer, world.station, "Друга"), (world.outsider, world.neighbour, "Перша")):
        shown = page(client, user, "turnout", unit)
        assert "RESERVE" in shown
        assert hidden not in shown
        assert "Return RESERVE" not in shown
    assert "The lender is short now" in shown


def test_the_borrower_can_neither_give_it_away_nor_write_it_off(world, client):
    post = make.unit("Post", world.station)
    loan = loans.lend(world.spare, world.station, world.chief)
    world.now += timedelta(hours=1)
    with pytest.raises(ValidationError, match="on loan"):
        placements.move(world.spare, world.officer, world.now, post)
    client.force_login(world.officer)
    written_off = client.post(reverse("asset_write_off", args=[world.spare.pk]), {"in_service_to": clock.today()})
    assert "This asset is on loan." in written_off.text
    assert "On loan from another unit" in client.get(world.spare.get_absolute_url()).text
    assert "Book the return" not in client.get(reverse("loan_return", args=[loan.pk])).text


def test_the_dashboard_leads_to_the_part_and_names_who_has_not_checked(world, client):
    waiting = make.record(make.asset(world.station, "Ladder"), ago(20), is_open=True, awaiting_parts=True)
    Routine.objects.create(unit=world.neighbour, expected=True)
    shown = page(client, world.chief, "unit", world.region)
    for words in ("Get the part<", "Get the part that it awaits"):
        assert f'href="{reverse("repair_part", args=[waiting.pk])}">{words}' in shown
    unchecked = shown.partition('class="unchecked"')[2].partition("</p>")[0]
    assert "Друга частина" in unchecked
    assert "Перша частина" not in unchecked


def test_a_past_day_says_which_it_is_and_offers_no_loan(world, client):
    client.force_login(world.chief)
    shown = client.get(reverse("turnout", args=[world.region.pk]), {"on": ago(1)[:10]}).text
    assert ": Units that cannot turn out: 1 of 2." in shown
    assert "Borrow" not in shown


@pytest.mark.postgres
def test_two_loans_at_once_cannot_strip_the_lender(transactional_db, cast):
    world, third = detachment(cast), make.unit("Third", cast.region)
    make.record(make.asset(third), ago(1), is_open=True)
    start, refused = threading.Barrier(2, timeout=30), []

    def lend(asset, borrower):
        try:
            start.wait()
            loans.lend(asset, borrower, world.chief)
        except ValidationError as error:
            refused.append(error)
        finally:
            connection.close()

    threads = [threading.Thread(target=lend, args=x) for x in ((world.first, third), (world.spare, cast.station))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(refused), Loan.objects.count()) == (1, 1)
    assert turnout_now(cast.neighbour).stations[0].met
