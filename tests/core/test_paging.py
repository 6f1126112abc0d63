import pytest
from django.template.loader import render_to_string

from apps.core import paging
from apps.units.models import Unit


@pytest.fixture
def page(db, rf, monkeypatch):
    monkeypatch.setattr(paging, "COUNTED_UP_TO", 100)
    Unit.objects.bulk_create(Unit(code=f"{each:03}", name="x") for each in range(230))

    def get(rows=None, **query):
        return paging.page_of_many(rf.get("/", query), (Unit.objects.all() if rows is None else rows).order_by("-code"))

    return get


def test_a_long_list_is_counted_so_far_only_and_says_so(page, rf):
    assert "1–50 of more than 100<" in render_to_string("core/pages.html", {"page": page()}, rf.get("/"))


def test_paging_goes_on_past_where_counting_stopped(page):
    pages = [page(page=number) for number in range(1, 6)]
    assert [unit.code for each in pages for unit in each] == [f"{each:03}" for each in range(229, -1, -1)]
    assert [each.has_next() for each in pages] == [True] * 4 + [False]
    assert [each.paginator.more_than for each in pages] == [100, 100, 150, 200, None]
    assert page(page=999).number == 5


def test_it_is_counted_to_the_end_on_request(page):
    found = page(count="all").paginator
    assert (found.count, found.more_than) == (230, None)


@pytest.mark.parametrize("count", [0, 1, 100])
def test_a_shorter_list_is_counted_exactly(page, count):
    found = page(Unit.objects.filter(code__lt=f"{count:03}"))
    assert (found.paginator.count, found.paginator.more_than, len(found)) == (count, None, min(count, 50))


@pytest.mark.parametrize("asked", ["x", "0", "-1", "9" * 5000, "²"])
def test_any_page_number_gives_a_page(page, asked):
    assert len(page(page=asked))


def test_no_ids_match_nothing_and_exclude_nothing(page):
    assert not Unit.objects.filter(pk__in=paging.Ids([])).exists()
    assert Unit.objects.exclude(pk__in=paging.Ids([])).count() == 230
