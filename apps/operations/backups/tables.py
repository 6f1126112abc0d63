"""Reading and filling tables as they stand in the database, whichever release made them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from .archive import Row, Table

LEFT_OUT = {
    "django_migrations",  # the manifest lists them
    "django_session",  # whoever read the backup could act as anybody who is signed in
    "stamps",  # derived
}
# Django fills these in an installation that nobody has used.
_BOOKKEEPING = {"django_content_type", "auth_permission"}


def quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def migrations() -> set[tuple[str, str]]:
    return set(MigrationRecorder(connection).applied_migrations())


def ours() -> list[str]:
    """An app's tables begin with its label, so those of an older or a newer release are found too."""
    prefixes = tuple({f"{app}_" for app, _name in migrations()})
    named = LEFT_OUT | {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    return [name for name in connection.introspection.table_names() if name in named or name.startswith(prefixes)]


def kept() -> list[str]:
    return [name for name in ours() if name not in LEFT_OUT]


def hold_data() -> bool:
    with connection.cursor() as cursor:
        for name in set(kept()) - _BOOKKEEPING:
            cursor.execute(f"SELECT 1 FROM {quoted(name)} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def count(table: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM {quoted(table)}")
        return cursor.fetchone()[0]


def columns(table: str) -> dict[str, bool]:
    """Each column, and whether it is binary."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            # Django's own description probes for JSON support, and takes the write lock to do it.
            cursor.execute("SELECT name, UPPER(type) = 'BLOB' FROM pragma_table_info(%s)", [table])
        else:
            cursor.execute(
                "SELECT attname, atttypid = 'bytea'::regtype FROM pg_attribute "
                "WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
                [quoted(table)],
            )
        return {name: bool(binary) for name, binary in cursor.fetchall()}


@contextmanager
def snapshot() -> Iterator[None]:
    """Every read inside sees the same moment, and holds up no writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        # Not `atomic`, which takes the write lock.
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.connection.rollback()
    else:
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            lift_time_limits()
            yield


def lift_time_limits() -> None:
    """Lifts the time limits for this PostgreSQL transaction, as those that suit a page would end a country's backup."""
    for limit in ("statement_timeout", "idle_in_transaction_session_timeout"):
        connection.cursor().execute(f"SET LOCAL {limit} = 0")


def batches(table: str, described: dict[str, bool]) -> Iterator[list[Row]]:
    # SQLite's unary plus hides a column's declared type, so the driver hands over what is stored, unparsed.
    prefix = "+" if connection.vendor == "sqlite" else ""
    size = 4 if any(described.values()) else 1000
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(prefix + quoted(name) for name in described)} FROM {quoted(table)}")
        while batch := cursor.fetchmany(size):
            yield batch


def last_id(table: str) -> int | None:
    """The highest id ever given out. A deleted row's id must not return: the ledger and the change log cite it."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [table])
        elif sequences := connection.introspection.get_sequences(cursor, table):
            cursor.execute(f"SELECT CASE WHEN is_called THEN last_value END FROM {quoted(sequences[0]['name'])}")
        else:
            return None
        return cursor.fetchone()[0] or None


def fill(table: Table, rows: Iterable[Row]) -> None:
    name, names = quoted(table.name), ", ".join(map(quoted, table.columns))
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(f"DELETE FROM {name}")  # a migration may have put rows there
        if connection.vendor == "sqlite":
            marks = ", ".join("?" * len(table.columns))
            connection.connection.executemany(f"INSERT INTO {name} ({names}) VALUES ({marks})", rows)
            if (table.last_id or 0) > (last_id(table.name) or 0):
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table.name])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table.name, table.last_id])
            return
        with cursor.cursor.copy(f"COPY {name} ({names}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        cursor.execute(f"ANALYZE {name}")  # the checks that follow, and the first pages, need sound plans
        for sequence in connection.introspection.get_sequences(cursor, table.name):
            highest = f"GREATEST(MAX({quoted(sequence['column'])}), %s)"
            cursor.execute(f"SELECT setval(%s, {highest}) FROM {name}", [quoted(sequence["name"]), table.last_id])
