import hashlib
import json
import os
import signal
import sqlite3
import zipfile
from functools import partial

import pytest
from django.core.management import CommandError
from django.db import DatabaseError, connection

from apps.api.models import Receipt
from apps.failures.models import Record
from apps.operations.backups import archive, in_use, loading
from apps.orders.models import NormDecision
from apps.spares.models import Movement
from apps.units.models import User
from tests.releases import reading
from tests.releases.conftest import LATEST, another_connection, run


def altered(target, change, vouched=True):
    """A copy of the sample after `change(manifest, tables)`, where a table is a list of dicts."""
    with zipfile.ZipFile(LATEST) as source:
        manifest = json.loads(source.read("manifest.json"))
        content = {
            table["name"]: [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in source.open(f"tables/{table['name']}.jsonl")
            ]
            for table in manifest["tables"]
        }
    change(manifest, content)
    with zipfile.ZipFile(target, "w") as copy:
        for table in manifest["tables"]:
            rows = content[table["name"]]
            lines = "".join(json.dumps(list(row.values())) + "\n" for row in rows).encode()
            copy.writestr(f"tables/{table['name']}.jsonl", lines)
            if vouched:
                table.update(rows=len(rows), sha256=hashlib.sha256(lines).hexdigest())
        copy.writestr("manifest.json", json.dumps(manifest))
    return target


def test_there_and_back_with_ids_and_triggers_and_what_was_replaced(used, installation, vendor, tmp_path):
    before = reading.values()
    run("backup", file := tmp_path / "backup")
    User.objects.update(full_name="Змінено потім")
    said = run("restore", file)
    assert reading.values() == before

    highest = Receipt.objects.latest("pk")
    assert Receipt.objects.create(user=highest.user, key="next").pk == highest.pk + 2  # one was deleted
    for final, field in ((Movement, "note"), (NormDecision, "reason")):
        with pytest.raises(DatabaseError):
            final.objects.update(**{field: "changed"})
    (kept,) = (used / "backups").iterdir()
    assert str(kept) in said
    with archive.opened(kept) as backup:
        assert all("Змінено потім" in row for t in backup.tables if t.name == "units_user" for row in backup.rows(t))

    if vendor == "sqlite":
        assert connection.cursor().execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return
    with installation("sqlite"):
        run("restore", file)
        assert reading.values() == before
        assert Receipt.objects.create(user_id=highest.user_id, key="next").pk == highest.pk + 2


def test_a_bad_file_is_refused_before_the_database_is_opened(installation, tmp_path):
    whole, file = LATEST.read_bytes(), tmp_path / "bad"
    with zipfile.ZipFile(LATEST) as content:
        inside = content.getinfo("tables/units_change.jsonl").header_offset + 200
    flipped = whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :]
    with installation("sqlite") as folder:
        for content in (b"", b"code,name\n", whole[: len(whole) // 2], whole[:-1], flipped):
            file.write_bytes(content)
            with pytest.raises(CommandError, match="damaged, cut short"):
                run("restore", file)
        for change, vouched, cause in (
            (lambda _manifest, tables: tables["api_receipt"].pop(), False, "checksum"),
            (lambda manifest, _tables: manifest.update(format=archive.FORMAT + 1), True, "newer version"),
            (lambda manifest, _tables: manifest["migrations"].append("later.0001_initial"), True, "newer version"),
            (lambda manifest, _tables: manifest["migrations"].remove("units.0001_initial"), True, "gap"),
        ):
            with pytest.raises(CommandError, match=cause):
                run("restore", altered(file, change, vouched))
        with pytest.raises(CommandError, match="Cannot read"):
            run("restore", tmp_path / "missing")
        assert not (folder / "hotovnist.sqlite3").exists()


def test_bad_data_leaves_the_old_data_whole(used, tmp_path):
    User.objects.update(full_name="Після копії")
    before = reading.values()
    for change, cause in (
        (lambda manifest, _tables: manifest["tables"].pop(0), "missing"),
        (lambda _manifest, tables: tables["spares_movement"][0].update(balance=-1), "balance_not_negative"),
        (lambda _manifest, tables: tables["equipment_asset"].pop(0), "equipment_asset"),
        (lambda _manifest, tables: tables["spares_movement"].pop(0), "differs from the ledger"),
    ):
        with pytest.raises(CommandError, match=cause):
            run("restore", altered(tmp_path / "bad", change))
        assert reading.values() == before
    assert not list(used.glob("backups/*"))


def test_nul_in_text_and_an_unbalanced_ledger_need_not_strand_the_data(installation, vendor, tmp_path):
    def change(_manifest, tables):
        tables["failures_record"][0]["description"] = "до\0після"
        tables["api_receipt"][0]["answer"] = json.dumps(["\0", "\\u0000", "\\\0"])
        tables["spares_kitline"][0]["on_hand"] = 77

    file, options, mark = altered(tmp_path / "odd", change), ["--allow-unbalanced"], "\0"
    with installation(vendor):
        if vendor == "postgresql":
            with pytest.raises(CommandError, match=r"NUL character in api_receipt\.answer, row 1"):
                run("restore", file, *options)
            options, mark = [*options, "--replace-nul"], "\ufffd"
        run("restore", file, *options)
        run("backup", again := tmp_path / "again")
        assert Record.objects.earliest("pk").description == f"до{mark}після"
        assert Receipt.objects.get().answer == [mark, "\\u0000", f"\\{mark}"]
        assert loading.unbalanced_lines() == [1]
    with archive.opened(again) as backup:
        assert any(f"до{mark}після" in row for table in backup.tables for row in backup.rows(table))


def test_a_server_or_another_connection_stops_it(used, tmp_path):
    run("backup", file := tmp_path / "backup")  # today's, which needs no upgrade
    with in_use.serving(), pytest.raises(in_use.InUse):
        run("restore", file)
    other = another_connection()
    other.cursor().execute("UPDATE units_user SET full_name = 'still here'")
    with pytest.raises(in_use.InUse):
        run("restore", file)
    other.close()
    assert set(User.objects.values_list("full_name", flat=True)) == {"still here"}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_while_the_data_is_being_replaced_leaves_the_old(used, monkeypatch):
    def die(*_progress):
        os.kill(os.getpid(), signal.SIGKILL)

    class Dying(sqlite3.Connection):
        def backup(self, target):
            target.execute("PRAGMA cache_size = 5")  # so that the pages reach the file
            super().backup(target, pages=100, progress=die)

    User.objects.update(full_name="Після копії")
    before = reading.values()
    connection.close()
    if not (child := os.fork()):
        try:
            if connection.vendor == "sqlite":
                monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Dying))
            else:
                monkeypatch.setattr(loading, "unbalanced_lines", die)
            run("restore", LATEST)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    assert reading.values() == before


def test_a_damaged_database_is_set_aside_and_replaced(station, tmp_path):
    before = reading.figures()
    run("backup", backup := tmp_path / "backup")
    connection.close()
    file = station / "hotovnist.sqlite3"
    file.write_bytes(damaged := file.read_bytes()[:50_000])
    said = run("restore", backup)
    assert reading.figures() == before
    (kept,) = (station / "backups").iterdir()
    assert str(kept) in said
    assert (kept / file.name).read_bytes() == damaged
