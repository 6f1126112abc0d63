"""A failure's cause in forms, the log, files and the API."""

import pytest
from django.urls import reverse

from apps.core import clock
from apps.exchange import vocabulary
from apps.exchange.importing import import_file
from apps.exchange.options import Options
from apps.failures.models import Record
from tests import make
from tests.api.caller import Caller
from tests.failures.conftest import filled


def load(*lines, **options):
    outcome = import_file("\n".join(lines).encode(), "log.csv", Options(**options))
    assert outcome.problems == []
    return outcome


def stored(field="cause"):
    return list(Record.objects.order_by("started", "pk").values_list(field, flat=True))


def test_words_and_sentences_that_tell_a_cause():
    expected = {
        "combat": "Обстріл|бойове пошкодження|Combat damage|боевое повреждение|посічено уламками снаряда|удар FPV-дрона"
        "|ДТП під час обстрілу|не заводиться, наслідок артобстрілу|наїзд на міну|не заводиться після обстрілу",
        "accident": "ДТП|аварія|Road accident|пошкоджено внаслідок ДТП|столкновение с деревом",
        "wear": "знос|Износ|зношені колодки|знос, не ДТП",
        None: "тече сальник|не ДТП|не пов’язано з обстрілом|уламки підшипника в картері|вибух акумулятора|no accident"
        "|accidentally drained|в бойовому розрахунку|аварійне гальмо|відмова дрона",
    }
    for cause, words in expected.items():
        assert {word: vocabulary.cause_in(word) for word in words.split("|")} == dict.fromkeys(words.split("|"), cause)


def test_a_column_of_free_text_loads_and_says_what_it_read(shop):
    rows = "00417;01.03.2024;тече сальник", "00417;02.04.2024;після обстрілу", "00417;03.05.2024;ДТП"
    notes = " ".join(load("Інв. №;Дата відмови;Причина", *rows).notes)
    assert stored() == ["wear", "combat", "accident"]
    assert "“Combat damage”: «після обстрілу»" in notes
    assert "wear or fault: «тече сальник»" in notes


def test_remarks_that_tell_no_cause_stay_unused_even_beside_the_real_column(shop):
    assert "Columns not used: Cause." in load("asset;started;Cause", "00417;01.03.2024;loose wire").notes
    load("asset;started;Причина;cause", "00417;01.04.2024;Невідома дата;combat")
    assert stored() == ["wear", "combat"]


def test_a_column_that_was_the_description_stays_so(shop):
    load("asset;started;Причина поломки", "00417;01.03.2024;обстріл")
    load("asset;started;Причина", "00417;01.04.2024;тече сальник", columns={"description": "Причина"})
    assert (stored(), stored("description")) == (["combat", "wear"], ["обстріл", "тече сальник"])


@pytest.mark.parametrize("number", ["", "7"])
def test_a_cause_added_or_corrected_updates_the_record(shop, number):
    def again(first, second=""):
        rows = f"00417;01.03.2024;{number};Glass;{first}", f"00417;01.03.2024;{number};Door;{second}"
        outcome = load("asset;started;record;part;cause", *rows)
        return outcome.added, outcome.updated, *stored()

    assert again("") == (1, 0, "wear")
    assert again("", "ДТП") == (0, 1, "accident")
    assert again("обстріл", "обстріл") == (0, 1, "combat")
    assert again("") == again("розбите скло") == (0, 0, "combat")
    assert again("знос") == (0, 1, "wear")


def test_rows_with_different_causes_are_different_records(shop):
    rows = "asset;started;part;cause", "00417;01.03.2024;Glass;combat", "00417;01.03.2024;Belt;wear"
    assert (load(*rows).added, load(*rows).unchanged) == (2, 2)
    assert sorted(stored()) == ["combat", "wear"]


def test_maintenance_has_no_cause(shop, cast, client):
    assert "Maintenance has no cause" in " ".join(load("asset;started;kind;cause", "00417;01.03.2024;ТО;ДТП").notes)
    sent = {"kind": "maintenance", "cause": "combat", "started": "2024-04-05 10:00"}
    client.post(shop.url, filled(client.get(shop.url)) | sent)
    assert stored() == ["wear", "wear"]
    answer = Caller(cast.technician).post("records", {"asset_id": shop.asset.pk, **sent})
    assert "Only a failure or a defect can have a cause." in answer.text


def test_closing_sets_the_cause_and_the_log_finds_it(shop, cast, client):
    by_form, by_api, _worn = (make.record(shop.asset, f"2024-03-0{day} 10:00", is_open=True) for day in (1, 2, 3))
    url = reverse("record_restore", args=[by_form.pk])
    client.post(url, filled(client.get(url)) | {"cause": "combat"})
    caller = Caller(cast.technician)
    caller.post(f"records/{by_api.pk}/close", {"restored": "2024-03-04 10:00", "cause": "accident"})
    assert stored() == ["combat", "accident", "wear"]
    page = client.get(reverse("records", args=[cast.station.pk]), {"cause": "combat"}).text
    assert (f'"{by_form.get_absolute_url()}"' in page, f'"{by_api.get_absolute_url()}"' in page) == (True, False)
    assert [each["id"] for each in caller.get("records?cause=accident").json()["items"]] == [by_api.pk]


def test_a_doubtful_quantity_is_asked_about_once_in_forms_and_only_reported_by_the_api(shop, cast, client):
    for day in range(10, 22):
        make.record(shop.asset, f"2024-01-{day} 10:00", parts={"Seal": 1})
    record = make.record(shop.asset, clock.today().isoformat(), is_open=True)
    url = reverse("record_restore", args=[record.pk])
    asked = client.post(url, filled(client.get(url), part_0=shop.seal, quantity_0="154000"))
    assert "far more than a repair usually takes" in asked.text
    assert not record.uses.exists()
    client.post(url, filled(asked))
    assert record.uses.get().quantity == 154000
    sent = {"asset_id": shop.asset.pk, "started": "2024-02-01 10:00", "restored": "2024-02-01 12:00"}
    answer = Caller(cast.technician).post("records", sent | {"parts": [{"part_id": shop.seal, "quantity": 98000}]})
    assert (answer.status_code, [each["kind"] for each in answer.json()["doubts"]]) == (201, ["quantity"])
