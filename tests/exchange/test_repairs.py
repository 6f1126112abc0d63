"""No repair is silently lost or doubled."""

import csv
import io
import random
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from apps.analysis.engine import Analysis, Period
from apps.analysis.engine.facts import Scope
from apps.core import clock
from apps.equipment.models import Asset, Component, ServicePlan
from apps.exchange import exporting
from apps.exchange.plans import records
from apps.failures import logbook
from apps.failures.models import FurtherComponent, PartUse, Record
from apps.stamps.sums import Stamps
from apps.units.models import Change, Unit
from tests.exchange.conftest import places
from tests.shared import EXAMPLES

CASES = EXAMPLES / "import"
HEAD = "asset,started,restored,component,part,description\n"
NUMBERED = "record," + HEAD
OTHER = "102,2024-01-10,2024-01-11,Фара,Лампа,Не світить\n"


@pytest.fixture
def fleet(load):
    for name in ("1-units.csv", "2-assets.csv"):
        load((CASES / "yearly-numbers" / name).read_bytes())


pytestmark = pytest.mark.usefixtures("fleet")


@pytest.fixture
def case(load):
    def run(name):
        outcomes = [load(path.read_bytes()) for path in sorted((CASES / name).glob("*log*"))]
        assert [(each.stored, each.questions) for each in outcomes] == [(True, [])] * len(outcomes)
        return outcomes[-1]

    return run


def counts(outcome):
    return outcome.added, outcome.updated, outcome.unchanged


def replaced(outcome):
    return [(each.field, each.before, each.after) for each in outcome.replacements]


def answered(load, file, answer):
    (question,) = load(file, dry_run=True).questions
    assert question.topic == "repair"
    return load(file, answers={question.key: answer})


def export():
    file = io.StringIO()
    csv.writer(file).writerows(exporting.rows("records"))
    return file.getvalue()


def empty_the_log():
    for model in (FurtherComponent, PartUse, Record):
        model.objects.all().delete()


def require_round_trip(load):
    file, count = export(), Record.objects.count()
    here = load(file)
    empty_the_log()
    elsewhere = load(file)
    assert (counts(here), counts(elsewhere)) == ((0, 0, count), (count, 0, 0))
    assert (here.questions, elsewhere.questions, export()) == ([], [], file)


def test_numbers_that_start_again_each_year(case, load, exported):
    case("yearly-numbers")
    assert exported("records", "record", "part") == [("7", "Сальник"), ("7", "Колодка")]
    require_round_trip(load)
    empty_the_log()
    rows = "7,101,2023-02-10,,,Пас,\n7,101,2024-02-15,,,Шків,\n7,101,2023-02-10,,,Лампа,\n"
    assert counts(load(NUMBERED + rows)) == (2, 0, 0)
    assert [record.uses.count() for record in Record.objects.order_by("started")] == [2, 1]


def test_a_number_given_again_within_a_year_is_asked_about(load):
    load(NUMBERED + "1,101,2024-01-05,,Насос,,\n")
    file = NUMBERED + "1,101,2024-03-04,,Гальма,,\n"
    assert [(each.blocking, each.choices[0][0]) for each in load(file, dry_run=True).questions] == [(True, "separate")]
    assert counts(answered(load, file, "separate")) == (1, 0, 0)
    require_round_trip(load)
    both = NUMBERED + "2,101,2024-05-05,,,,\n2,101,2024-07-05,,,,\n"
    assert places(answered(load, both, "same")) == [(3, "started")]
    assert counts(answered(load, both, "separate")) == (2, 0, 0)


def test_a_form_takes_a_number_once_a_year(load):
    load(NUMBERED + "7,101,2023-02-10,,,,\n")
    asset = Asset.objects.get(number="101")
    logbook.save(Record(asset=asset, number="7", started=datetime(2024, 2, 1, tzinfo=UTC)), None)
    with pytest.raises(ValidationError, match="already has a record with this number"):
        logbook.save(Record(asset=asset, number="7", started=datetime(2023, 11, 1, tzinfo=UTC)), None)


def test_a_log_filled_in_later(case, exported):
    outcome = case("log-filled-in-later")
    assert (counts(outcome), outcome.replacements) == ((0, 1, 1), [])
    assert exported("records", "part", "status") == [("Лампа", "closed"), ("Сальник", "closed")]


def test_a_corrected_meter(case):
    outcome = case("meter-typo")
    assert (counts(outcome), Record.objects.count()) == ((0, 1, 7), 8)
    assert (outcome.replacements[0].row, replaced(outcome)) == (3, [("Odometer, km", "198,000", "19,800")])


@pytest.mark.parametrize("number", ["", "7"])
@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("Теча", "Теча по валу", ("Description", "Теча", "Теча по валу")),
        ("Сальник", "Манжета", ("Parts used", "Сальник × 1", "Манжета × 1")),
        ("Насос", "Кран", ("Component", "Насос", "Кран")),
        ("02-12", "02-13", ("Restored", "12\xa0Feb\xa02024", "13\xa0Feb\xa02024")),
    ],
)
def test_a_correction_updates_and_is_shown(load, number, old, new, shown):
    file = NUMBERED + f"{number},101,2024-02-10,2024-02-12,Насос,Сальник,Теча\n," + OTHER
    load(file)
    outcome = load(file.replace(old, new))
    assert (counts(outcome), outcome.questions, replaced(outcome)) == ((0, 1, 1), [], [shown])


def test_an_old_copy_takes_nothing_away(load):
    load(HEAD + "101,2024-02-10 09:00,2024-02-12 10:00,Насос,Сальник,Теча\n")
    assert counts(load(HEAD + "101,2024-02-10 09:00,,,,\n")) == (0, 0, 1)
    assert counts(load(HEAD + "101,2024-02-10,2024-02-12,Насос,Сальник,Теча\n")) == (0, 0, 1)


@pytest.mark.parametrize(("answer", "expected"), [("same", (0, 1, 0)), ("separate", (1, 0, 0))])
def test_other_work_on_a_stored_day_is_asked_about(load, answer, expected):
    load(HEAD + "101,2024-02-10,,Насос,Сальник,Теча\n")
    file = HEAD + "101,2024-02-10,,Фара,Лампа,Не світить\n"
    assert counts(answered(load, file, answer)) == expected
    again = load(file)
    assert (counts(again), again.questions) == ((0, 0, 1), [])


@pytest.mark.parametrize("wrong", ["2024-02-01", "2021-02-10"])
def test_a_corrected_start_is_asked_about(load, wrong):
    file = HEAD + OTHER + "101,2024-02-10,2024-02-12,Насос,Сальник,Теча\n"
    load(file.replace("2024-02-10", wrong))
    outcome = answered(load, file, "same")
    assert (counts(outcome), [each.field for each in outcome.replacements]) == ((0, 1, 1), ["Started"])


def test_a_row_moved_to_another_asset_is_pointed_out(load):
    file = HEAD + OTHER + "101,2024-02-10,2024-02-12,Насос,Сальник,Теча\n"
    load(file)
    assert "void any that are wrong: 101 · 10\xa0Feb\xa02024." in load(file.replace("101,", "103,")).notes[-1]


def test_a_row_for_each_part(case, load):
    assert counts(case("row-per-part")) == (1, 0, 0)
    assert Record.objects.get().uses.count() == 3
    assert counts(case("row-per-part")) == (0, 0, 1)
    require_round_trip(load)


def test_rows_after_the_first_may_leave_cells_empty(load):
    load(HEAD + "101,2024-02-10,2024-02-12,Насос,Сальник,Теча\n101,2024-02-10,,,Підшипник,\n")
    assert (Record.objects.get().uses.count(), Record.objects.get().description) == (2, "Теча")


def test_rows_stored_as_records_of_their_own_stay_so(load):
    rows = [f"101,2024-02-10,,Насос,{part},\n" for part in ("Сальник", "Підшипник", "Прокладка")]
    load("record_group," + HEAD + "".join(f"{group},{row}" for group, row in enumerate(rows)))
    assert counts(load(HEAD + "".join(rows))) == (0, 0, 3)
    require_round_trip(load)


def test_rows_that_start_together_may_be_one_repair(load):
    file = HEAD + "101,2024-02-10 09:00,,Насос,Сальник,\n101,2024-02-10 09:00,,Гальма,Колодка,\n"
    assert counts(load(file, dry_run=True)) == (2, 0, 0)
    assert counts(answered(load, file, "same")) == (1, 0, 0)
    assert (Record.objects.get().component_names, counts(load(file))) == ("Насос; Гальма", (0, 0, 1))


def test_identical_rows_may_be_taken_once(load):
    assert counts(answered(load, HEAD + OTHER * 2, "same")) == (1, 0, 0)


def test_one_order_ends_the_life_of_each_component(case, load):
    case("two-components-one-order")
    record = Record.objects.get()
    assert (record.component_names, record.uses.count()) == ("Насос; Гальма", 2)
    wears = Analysis(Scope(Unit.objects.get()), Period(clock.today(), clock.today())).components
    hours = (date(2024, 2, 1) - date(2020, 1, 1)).days * 24
    assert {str(each.component): each.lives[each.failed].tolist() for each in wears} == {
        "Насос": [hours],
        "Гальма": [hours],
    }
    assert list(Record.objects.naming(Component.objects.get(name="Гальма"))) == [record]
    require_round_trip(load)


def test_the_pages_name_every_component_of_an_order(load, officer, client, cast):
    load(NUMBERED + "5,1052,2024-02-01,,Насос,,\n5,1052,2024-02-01,,Гальма,,\n")
    log = reverse("records", args=[cast.station.pk]) + f"?component={Component.objects.get(name='Гальма').pk}"
    for address in (Record.objects.get().get_absolute_url(), log):
        assert "Насос; Гальма" in client.get(address).text


def test_further_components_are_undone(load, command):
    file = NUMBERED + "5,102,2024-02-01,,Насос,,\n5,102,2024-02-01,,Гальма,,\n"
    first, second = load(file), load(file.replace("Гальма", "Кран"))
    assert replaced(second) == [("Component", "Насос; Гальма", "Насос; Кран")]
    logged = Change.objects.get(batch=second.batch, model="failures.record")
    assert Record.log_list(logged.after["further_components"]) == "Кран"
    command("undo-import", second.batch)
    assert Record.objects.get().component_names == "Насос; Гальма"
    command("undo-import", first.batch)
    assert (Record.objects.count(), Component.objects.count()) == (0, 0)


def test_a_record_corrected_by_hand_names_a_component_once(case):
    case("two-components-one-order")
    record = Record.objects.get()
    record.component = Component.objects.get(name="Гальма")
    assert logbook.save(record, None).component_names == "Гальма"


def test_a_file_keeps_the_rules_of_the_form(load):
    waiting = "asset,started,parts_arrived,status\n101,2024-02-01,2024-02-03,awaiting_parts\n"
    assert places(load(waiting)) == [(2, "parts_arrived")]
    load(file := "record,asset,started,kind\n1,101,2024-02-01,maintenance\n")
    Record.objects.update(plan=ServicePlan.objects.create(type=Asset.objects.first().type, name="ТО-1", every_days=90))
    load(file.replace("maintenance", "failure"))
    assert Record.objects.get().plan is None
    assert "no figure counts it: 2." in load("asset,started\n101,2019-05-05\n").notes[-1]


def test_records_stamped_together_outdate_figures_from_the_earliest_on(load, monkeypatch):
    monkeypatch.setattr(records, "_MANY", 1)
    unit = [Unit.objects.get().pk]

    def stamps():
        return [Stamps(unit, clock.seconds(datetime(year, 1, 1, tzinfo=UTC))).by_unit(unit) for year in (2021, 2023)]

    def changed_by(write):
        before = stamps()
        write()
        return [old != new for old, new in zip(before, stamps(), strict=True)]

    assert changed_by(lambda: load(HEAD + "101,2024-02-10,,,Пас,\n101,2022-06-10,,,Пас,\n")) == [False, True]
    by_hand = Record(asset=Asset.objects.get(number="102"), started=datetime(2022, 5, 1, tzinfo=UTC))
    assert changed_by(lambda: logbook.save(by_hand, None)) == [False, True]


def test_an_order_logged_by_hand_during_the_import_is_not_doubled(load, monkeypatch):
    staged = records.RecordsPlan.staged

    def overtaken(plan):
        monkeypatch.setattr(records.RecordsPlan, "staged", staged)
        started = datetime(2024, 2, 10, 9, tzinfo=UTC)
        logbook.save(Record(asset=Asset.objects.get(number="101"), number="7", started=started), None)
        return staged(plan)

    monkeypatch.setattr(records.RecordsPlan, "staged", overtaken)
    assert (counts(load(NUMBERED + "7,101,2024-02-10,,,Пас,\n")), Record.objects.count()) == ((0, 1, 0), 1)


def growing_log(seed):
    """Each state of a log in which repairs are begun, filled in and corrected."""
    chance, repairs, day, numbers = random.Random(seed), [], datetime(2022, 9, 1), {}
    numbered, timed = seed % 2, seed // 2 % 2
    for _state in range(6):
        for repair in repairs:
            match chance.randrange(8):
                case 0 | 1:
                    repair["restored"] = repair["started"] + timedelta(days=chance.randint(1, 9))
                case 2:
                    repair["parts"] = chance.sample(["Пас", "Шків", "Лампа", "Сальник"], chance.randint(1, 3))
                case 3:
                    repair["odometer_km"] = chance.randrange(100_000)
                case 4:
                    repair["description"] = chance.choice(["Теча", "Шум", "Не працює"])
        for _repair in range(3):
            day += timedelta(days=chance.randint(1, 80))
            numbers[day.year] = numbers.get(day.year, 0) + 1
            repairs.append(
                {
                    "record": numbers[day.year] if numbered else "",
                    "asset": chance.choice(["101", "102"]),
                    "started": day + timedelta(hours=9 * timed),
                    "component": chance.choice(["Насос", "Гальма"]),
                    "parts": [""],
                }
            )
        file = io.StringIO()
        columns = ["record", "asset", "started", "restored", "component", "part", "odometer_km", "description"]
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(repair | {"part": part} for repair in repairs for part in repair["parts"])
        yield file.getvalue()


@pytest.mark.parametrize("seed", range(8))
def test_a_growing_log_loaded_again_and_again_ends_as_its_last_state(load, seed):
    states = list(growing_log(seed))
    with transaction.atomic():
        assert load(states[-1]).added == 18
        once = export()
        transaction.set_rollback(True)
    assert [(each.stored, each.questions) for each in map(load, states)] == [(True, [])] * len(states)
    assert export() == once
