"""Each database's index of the three-letter pieces in records' texts.

It is derived, so no migration or backup holds it. It may name too many records but never too few: the ranges of ids in
PENDING are those that it does not know yet, and triggers add to them. Without those triggers it counts as absent.
"""

import sqlite3
from collections.abc import Sequence
from typing import Any

from django.db import connection, transaction

from apps.core import locks, searching
from apps.core.sql import execute_many

INDEX, PENDING = "search_index", "search_pending"
# A new name, after a change to what is indexed, has the index made afresh.
_EDITED = "search_edited_1"
ENDLESS = 2**62
_ON_EDIT = f"CREATE TRIGGER {_EDITED} AFTER UPDATE OF description, number ON failures_record"
_NOTE = f"INSERT INTO {PENDING} (low, high)"
# These would need escaping in a query, and an apostrophe has several spellings.
_MARKS = str.maketrans(dict.fromkeys(searching.APOSTROPHES + '"\\', "’"))


def folded(text: str) -> str:
    # Only the sigma has a lower case that depends on its neighbours.
    return text.replace("Σ", "σ").lower().translate(_MARKS)


def can_seek(word: str) -> bool:
    """Tells whether the index can find the word. It cannot with a letter such as ß, whose spellings fold apart."""
    return word.isprintable() and all(
        folded(spelling) == folded(letter) for letter in word for spelling in searching.spellings(letter)
    )


def _pieces(word: str) -> list[str]:
    return sorted({word[start : start + 3] for start in range(len(word) - 2)})


def _ask(query: str, *params: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, params or None)
        return [row[0] for row in cursor.fetchall()]


def _run(*statements: str) -> None:
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


class _Sqlite:
    """FTS5. Ids are given out in order, so one endless range stands for all new records, and no insert is watched."""

    def is_possible(self) -> bool:
        return sqlite3.sqlite_version_info >= (3, 34) and _ask("SELECT sqlite_compileoption_used('ENABLE_FTS5')")[0]

    def exists(self) -> bool:
        return bool(_ask("SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND name = %s", _EDITED))

    def take_turn(self) -> bool:
        return True

    def create(self) -> None:
        _run(
            f"CREATE VIRTUAL TABLE {INDEX} "
            "USING fts5(words, tokenize='trigram case_sensitive 1', detail=none, columnsize=0)",
            f"CREATE VIRTUAL TABLE search_pieces USING fts5vocab({INDEX}, row)",
            f"CREATE TABLE {PENDING} (id integer PRIMARY KEY, low, high)",
            f"INSERT INTO {PENDING} VALUES (0, 0, {ENDLESS})",
            f"{_ON_EDIT} WHEN OLD.description != NEW.description OR OLD.number != NEW.number "
            f"BEGIN {_NOTE} VALUES (NEW.id, NEW.id); END",
            # Undoing an import removes a run of ids, which then takes one range. An emptied table's ids start again.
            "CREATE TRIGGER search_removed AFTER DELETE ON failures_record BEGIN "
            f"UPDATE {PENDING} SET high = OLD.id WHERE id = (SELECT MAX(id) FROM {PENDING}) AND high = OLD.id - 1; "
            f"{_NOTE} SELECT OLD.id, OLD.id WHERE changes() = 0; "
            f"UPDATE {PENDING} SET low = 0 WHERE id = 0 AND NOT EXISTS (SELECT 1 FROM failures_record); END",
        )

    def remove(self) -> None:
        triggers = _ask("SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'search_*'")
        _run(*(f"DROP TRIGGER {name}" for name in triggers), f"DROP TABLE IF EXISTS {PENDING}")
        # A file from another machine may hold tables that this SQLite cannot open.
        if self.is_possible():
            _run("DROP TABLE IF EXISTS search_pieces", f"DROP TABLE IF EXISTS {INDEX}")

    def forget(self, low: int, high: int) -> None:
        _run(f"DELETE FROM {INDEX} WHERE rowid BETWEEN {low:d} AND {high:d}")

    def add(self, texts: Sequence[tuple[int, str]]) -> None:
        # With two spaces at the end, every letter begins a piece.
        execute_many(f"INSERT INTO {INDEX} (rowid, words) VALUES (%s, %s)", [(pk, f"{text}  ") for pk, text in texts])

    def seek(self, word: str) -> list[int]:
        pieces, joint = _pieces(word), " AND "
        if not pieces:
            begun = "SELECT term FROM search_pieces WHERE term >= %s AND term <= %s"
            pieces, joint = _ask(begun, word, word + 2 * "\U0010ffff"), " OR "
        sought = joint.join(f'"{piece}"' for piece in pieces)
        return _ask(f"SELECT rowid FROM {INDEX} WHERE {INDEX} MATCH %s", sought) if pieces else []


class _PostgreSql:
    """GIN over pieces that are cut here: pg_trgm needs the right to install it, and a locale that knows Cyrillic."""

    def is_possible(self) -> bool:
        return True

    def exists(self) -> bool:
        return bool(
            _ask("SELECT 1 FROM pg_trigger WHERE tgrelid = 'failures_record'::regclass AND tgname = %s", _EDITED)
        )

    def take_turn(self) -> bool:
        """One server at a time. It gives up rather than keep others waiting behind it for a lock."""
        _run("SET LOCAL lock_timeout = '500ms'", "LOCK TABLE failures_record IN ACCESS SHARE MODE")
        return bool(_ask("SELECT pg_try_advisory_xact_lock(%s)", locks.SEARCH_INDEX)[0])

    def create(self) -> None:
        function = "CREATE FUNCTION {}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {}; RETURN NULL; END $$".format
        span = f"{_NOTE} SELECT MIN(id), MAX(id) FROM {{}} HAVING COUNT(*) > 0".format
        _run(
            f"CREATE TABLE {INDEX} (id bigint PRIMARY KEY, pieces tsvector NOT NULL)",
            f"CREATE INDEX search_pieces ON {INDEX} USING gin (pieces)",
            f"CREATE TABLE {PENDING} (id bigserial PRIMARY KEY, low bigint NOT NULL, high bigint NOT NULL)",
            function("search_note_one", f"{_NOTE} VALUES (NEW.id, NEW.id)"),
            function("search_note_all", span("written")),
            f"{_ON_EDIT} FOR EACH ROW WHEN (OLD.description != NEW.description OR OLD.number != NEW.number) "
            "EXECUTE FUNCTION search_note_one()",
            # Records are not committed in the order of their ids, so each statement notes its own.
            *(
                f"CREATE TRIGGER search_{write} AFTER {write} ON failures_record "
                f"REFERENCING {version} TABLE AS written FOR EACH STATEMENT EXECUTE FUNCTION search_note_all()"
                for write, version in (("insert", "NEW"), ("delete", "OLD"))
            ),
            span("failures_record"),
        )

    def remove(self) -> None:
        _run(
            "DROP FUNCTION IF EXISTS search_note_one, search_note_all CASCADE",
            f"DROP TABLE IF EXISTS {INDEX}, {PENDING}",
        )

    def forget(self, low: int, high: int) -> None:
        _run(f"DELETE FROM {INDEX} WHERE id BETWEEN {low:d} AND {high:d}")

    def add(self, texts: Sequence[tuple[int, str]]) -> None:
        statement = f"COPY {INDEX} FROM STDIN"
        with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(statement) as copy:
            for pk, text in texts:
                # A word's last pieces are shorter, so that every letter begins one.
                pieces = {f"'{word[start : start + 3]}'" for word in text.split() for start in range(len(word))}
                copy.write_row((pk, " ".join(pieces)))
        # Every search would read through the entries that GIN has put by.
        _run("SELECT gin_clean_pending_list('search_pieces')")

    def seek(self, word: str) -> list[int]:
        sought = " & ".join(f"'{piece}'" for piece in _pieces(word)) or f"'{word}':*"
        return _ask(f"SELECT id FROM {INDEX} WHERE pieces @@ %s::tsquery", sought)


def current() -> _Sqlite | _PostgreSql:
    return _Sqlite() if connection.vendor == "sqlite" else _PostgreSql()


def pending(most: int | None = None) -> list[tuple[int, int, int]]:
    """Each range's id, and its first and last record."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT id, low, high FROM {PENDING} ORDER BY id DESC LIMIT {most or ENDLESS:d}")
        return list(cursor.fetchall())


def before_migrating(plan: Any = None, **_signal: Any) -> None:
    """The triggers would stand in the way of a changed column."""
    if plan:
        with transaction.atomic():
            current().remove()
