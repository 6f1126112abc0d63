"""The log's index changes how fast a record is found, and never whether."""

import random
import sqlite3
import threading

import pytest
from django.db import connection, transaction
from django.db.models import Q
from django.urls import reverse

from apps.core import searching
from apps.equipment.models import Asset
from apps.failures import search
from apps.failures.models import Record
from apps.failures.search import finding, indexes, upkeep
from tests import make

TEXTS = [
    "Падає ТИСК у насосі (акт 12/3-А)",
    "Рoзірвано з’єднання; об'єм 1,5 л\nзʼєднано знову",
    'Pump "A\\B" 100% [x]*? a_b & c|d:* !e',
    "ҐАНОК їжак Ї",
    "ΟΔΟΣ οδος Straße STRASSE İzmir ǅ \u212a 🚒",
    "ТО-1\tOR NOT\u00a0near",
    "я",
    "",
]


@pytest.fixture
def asset(db, monkeypatch):
    monkeypatch.setattr(finding, "FEWEST_RECORDS", 0)
    monkeypatch.setattr(finding, "_rare", lambda words, *_: [word for word in words if indexes.can_seek(word.text)])
    monkeypatch.setattr(upkeep, "RECORDS_AT_ONCE", 3)
    return make.asset(make.unit("U"), number="АЦ-77")


def log(asset, description, **fields):
    return make.record(asset, "2024-01-01 10:00", description=description, **fields).pk


def found(sought):
    related = {"asset": (Asset.objects.all(), ("search",))}
    rows = search.search(Record.objects.all(), sought, related, Q())
    plainly = searching.search(Record.objects.all(), sought, (), finding.PROSE, related)
    ids = set(rows.values_list("pk", flat=True))
    assert ids == set(plainly.values_list("pk", flat=True)), sought
    return ids


def test_it_finds_what_reading_every_record_finds(asset):
    other = make.asset(asset.unit, number="Б")
    ids = [log(other, text, number=f"Н-{place}") for place, text in enumerate(TEXTS)]
    log(asset, "")
    search.catch_up()
    pieces = {text[start : start + size] for text in TEXTS for size in (1, 2, 3, 6) for start in range(len(text))}
    chosen = random.Random(1).sample(sorted(pieces), 110)
    marks = ["'", '"', "\\", '\\B"', ":*", "&", "[x]*?", "%", "ς", "Σ", "ß", "İ", "k", "ǅ", "🚒", "OR", "немає"]
    assert sum(bool(found(each)) for each in [*chosen, *(each.swapcase() for each in chosen[:50]), *marks]) > 140
    assert found("тиск 12/3-а") == {ids[0]}
    assert found("З`ЄД") == {ids[1]}
    assert found("н-7") == {ids[7]}
    assert found("aц77") == {ids[-1] + 1}
    assert sorted(indexes.current().seek("я")) == [ids[1], ids[6]]
    assert indexes.current().seek("ґанок") == [ids[3]]


def test_every_write_is_found_before_the_index_knows_it_and_after(asset, monkeypatch):
    monkeypatch.setattr(finding, "_LISTED_RANGE", 1)
    edited, renumbered, *removed = (log(asset, "старе") for _each in range(12))
    assert len(found("старе")) == 12
    search.catch_up()
    Record.objects.filter(pk=edited).update(description="нове")
    Record.objects.filter(pk=renumbered).update(number="нове")
    Record.objects.filter(pk__in=removed[-2:]).delete()
    started = make.at("2024-02-01 10:00")
    added = Record.objects.bulk_create(
        Record(asset=asset, unit=asset.unit, started=started, description="нове") for _each in range(2)
    )
    expected = {edited, renumbered, *(each.pk for each in added)}
    assert (found("нове"), indexes.current().seek("нове")) == (expected, [])
    search.catch_up()
    assert found("нове") == set(indexes.current().seek("нове")) == expected
    assert found("старе") == set(indexes.current().seek("старе")) == {renumbered, *removed[:-2]}

    indexes.before_migrating(plan=["a migration"])
    Record.objects.filter(pk=edited).update(description="третє")
    assert found("третє") == {edited}
    search.catch_up()
    assert indexes.current().seek("третє") == [edited]


@pytest.mark.one_database
def test_an_old_sqlite_searches_without_an_index(asset, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31))
    record = log(asset, "тиск")
    search.catch_up()
    assert found("тиск") == {record}
    assert indexes.current().exists() == (connection.vendor != "sqlite")


def test_the_page_asks_the_index_for_a_rare_word_only(cast, client, monkeypatch):
    monkeypatch.setattr(finding, "FEWEST_RECORDS", 0)
    asset, started = make.asset(cast.station), make.at("2024-02-01 10:00")
    Record.objects.bulk_create(
        Record(asset=asset, unit=asset.unit, started=started, description=f"тиск {'манометр' * (place == 7)}")
        for place in range(40)
    )
    search.catch_up()
    asked, kind = [], type(indexes.current())
    seek = kind.seek
    monkeypatch.setattr(kind, "seek", lambda index, word: asked.append(word) or seek(index, word))
    client.force_login(cast.technician)
    page = client.get(reverse("records", args=[cast.station.pk]), {"q": "тиск МАНОМ"}).context["page"]
    assert ([each.description for each in page], asked) == (["тиск манометр"], ["маном"])


@pytest.mark.postgres
@pytest.mark.django_db(transaction=True)
def test_a_record_committed_after_a_later_one_is_indexed(asset):
    def overtake():
        log(other, "друге")
        search.catch_up()
        connection.close()

    other = make.asset(asset.unit)
    search.catch_up()
    try:
        with transaction.atomic():
            slow = log(asset, "перше")
            (thread := threading.Thread(target=overtake)).start()
            thread.join()
        assert indexes.current().seek("друге") == [slow + 1]
        assert found("перше") == {slow}
        search.catch_up()
        assert indexes.current().seek("перше") == [slow]
    finally:
        indexes.current().remove()
