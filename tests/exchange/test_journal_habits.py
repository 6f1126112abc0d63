"""A journal as it is kept by hand: headings, totals, continued rows and words in place of dates."""

import pytest

from apps.failures.models import Record

pytestmark = pytest.mark.usefixtures("station")
CONTINUED = (
    "asset,started,kind,part,quantity\n1052,2024-01-10,ТО,Фільтр,1\n,,,Олива,5\n,,,Ремінь,2\n00417,2024-01-10,,Фара,1\n"
)


def test_months_and_worded_totals_are_left_out_and_listed(load):
    outcome = load(
        "asset,started,description\nСічень 2024,,\n1052,2024-01-10,Тече\nII квартал,,\n1052,2024-04-10,Стукає\n"
        "Всього за рік:,,2 ремонти\n"
    )
    assert (outcome.added, outcome.problems) == (2, [])
    assert "2 (Січень 2024), 4 (II квартал), 6 (Всього за рік: 2 ремонти)" in " ".join(outcome.notes)


@pytest.mark.parametrize("skip_bad", [False, True])
def test_rows_with_only_a_part_are_asked_about(load, skip_bad):
    outcome = load(CONTINUED + "1052,no date,,Фара,1\n" * skip_bad, skip_bad=skip_bad)
    assert [question.key for question in outcome.unanswered] == ["repair:continued"]
    assert not Record.objects.exists()


def test_they_become_further_parts_of_the_repair_above(load):
    assert load(CONTINUED, answers={"repair:continued": "above"}).added == 2
    record = Record.objects.get(kind="maintenance")
    assert {use.part.name: use.quantity for use in record.uses.all()} == {"Фільтр": 1, "Олива": 5, "Ремінь": 2}


def test_they_are_bad_rows_if_they_are_not(load):
    assert {problem.row for problem in load(CONTINUED, answers={"repair:continued": "apart"}).problems} == {3, 4}


def test_a_word_in_place_of_the_end_leaves_the_repair_open(load):
    load(
        "asset,started,restored\n1052,2024-01-10,в ремонті\n1052,2024-02-10,2024-02-11\n"
        "00417,2024-02-10,чекає запчастин\n"
    )
    states = Record.objects.order_by("started", "asset__number").values_list("is_open", "awaiting_parts")
    assert list(states) == [(True, False), (True, True), (False, False)]
