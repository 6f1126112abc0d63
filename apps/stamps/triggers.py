"""The table of stamps and the triggers that fill it.

They are derived, so no migration or backup holds them: they go before a migration, whose rebuilt tables would lose
them, and come back after it. They are also made afresh whenever they differ from what this code would make.
"""

import hashlib
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from apps.core.clock import DAY, FAR_AHEAD, LONG_AGO

TABLE = "stamps"
# Stand-ins for a unit's id.
INSTALLATION, SHARED = -1, 0
# This row holds no stamp, but a digest of the statements that made the triggers.
_DEFINITION = -2
# Meters are read every morning and few results depend on them, so a unit has a second stamp, under this less its id.
METERS = -10
_EVERY_WRITE = ("INSERT", "UPDATE", "DELETE")


class Watch(NamedTuple):
    """A table whose writes change a stamp.

    In the SQL, `w` is the row written. `moment` is the earliest that it affects, as a column or as seconds.
    """

    table: str
    unit: str = str(SHARED)
    joined: tuple[tuple[str, str], ...] = ()
    moment: str | int = LONG_AGO
    writes: tuple[str, ...] = _EVERY_WRITE


def _holders(asset: str) -> tuple[str, str]:
    """An asset's history counts in every unit that has held it."""
    return "equipment_placement p", f"p.asset_id = {asset}"


def _every_write_but(model: str, *exempt: str) -> tuple[str, ...]:
    """Leaves out updates that set only the exempt fields, so a field that the model gains is watched."""
    fields = apps.get_model(model)._meta.concrete_fields
    columns = (f'"{field.column}"' for field in fields if field.name not in exempt)
    return "INSERT", f"UPDATE OF {', '.join(columns)}", "DELETE"


def _kit_of(line: str) -> tuple[tuple[str, str], ...]:
    return ("spares_kitline l", f"l.id = {line}"), ("spares_kit k", "k.id = l.kit_id")


_ITEMS = ("orders_item i", "i.requisition_id = w.id")
_SENDING = "UPDATE OF status, submitted"
_KIT = (("spares_kit k", "k.id = w.kit_id"),)
_OF_RECORD = (("failures_record r", "r.id = w.record_id"), _holders("r.asset_id"))
WATCHES = (
    Watch("failures_record", "p.unit_id", (_holders("w.asset_id"),), "w.started"),
    *(Watch(f"failures_{name}", "p.unit_id", _OF_RECORD, "r.started") for name in ("partuse", "furthercomponent")),
    Watch("equipment_reading", f"{METERS} - p.unit_id", (_holders("w.asset_id"),), "w.taken"),
    # A check changes no figure, unless it ends a silence.
    Watch("checks_assetcheck", "p.unit_id", (_holders("w.asset_id AND w.resumes"),), "w.at"),
    Watch("equipment_asset", "p.unit_id", (_holders("w.id"),), writes=("UPDATE",)),
    Watch("equipment_placement", "p.unit_id", (_holders("w.asset_id"),)),
    Watch("equipment_placement", "w.unit_id", writes=("UPDATE", "DELETE")),
    Watch("equipment_loan", "p.unit_id", (("equipment_placement o", "o.id = w.placement_id"), _holders("o.asset_id"))),
    Watch("equipment_confirmation", "w.unit_id"),
    Watch("equipment_confirmation", "p.unit_id", (_holders("w.asset_id"),)),
    Watch("equipment_requirement", "w.unit_id"),
    Watch("spares_kit", "w.unit_id"),
    # Stock moves all day, and its balance changes no past figure. No figure reads the version.
    Watch("spares_kitline", "k.unit_id", _KIT, writes=_every_write_but("spares.KitLine", "on_hand", "version")),
    Watch("spares_kitline", "k.unit_id", _KIT, FAR_AHEAD, ("UPDATE OF on_hand",)),
    Watch(
        "spares_movement",
        "k.unit_id",
        _kit_of("w.line_id"),
        "w.at",
    ),
    # What is on order counts in today's stock, and a norm from a plan in what its warehouse must hold.
    *(Watch("orders_item", "k.unit_id", _kit_of(f"w.{side}_id"), FAR_AHEAD) for side in ("line", "source")),
    *(
        Watch("orders_requisition", "k.unit_id", (_ITEMS, *_kit_of(f"i.{side}_id")), FAR_AHEAD, (_SENDING,))
        for side in ("line", "source")
    ),
    Watch("orders_receipt", "k.unit_id", (("orders_item i", "i.id = w.item_id"), *_kit_of("i.line_id")), FAR_AHEAD),
    Watch("orders_normdecision", "k.unit_id", _kit_of("w.line_id")),
    *map(Watch, ("units_unit", "units_emergency", "equipment_typepart", "equipment_serviceplan")),
    Watch("equipment_unitpart"),
    # Until something uses it, a new entry of the catalogue changes no figure.
    *(Watch(f"equipment_{name}", writes=("UPDATE", "DELETE")) for name in ("equipmenttype", "component", "part")),
)


def coarse(seconds: str) -> str:
    """SQL that rounds a moment down to 97 days."""
    return f"(({seconds} + {-LONG_AGO}) >> 23 << 23) - {-LONG_AGO}"


def _select(watch: Watch, seconds: str, now: str, written: str = "") -> str:
    """Unit and moment. To keep rows few, recent moments are rounded down to 15 minutes and old ones to 97 days."""
    since = str(watch.moment)
    if isinstance(watch.moment, str):
        exact = seconds.format(watch.moment)
        since = f"CASE WHEN {exact} > {now} - {3 * DAY} THEN {exact} / 900 * 900 ELSE {coarse(exact)} END"
    tables = [*filter(None, [written]), *(table for table, _condition in watch.joined)]
    conditions = " AND ".join(condition for _table, condition in watch.joined) or "true"
    return f"{watch.unit}, {since} {'FROM ' * bool(tables)}{', '.join(tables)} WHERE {conditions}"


def _each() -> Iterator[tuple[str, Watch, str, list[str]]]:
    """Each trigger's name, what it watches, the write, and which versions of the row it reads."""
    for number, watch in enumerate(WATCHES):
        for write in watch.writes:
            verb = write.split()[0]
            yield (
                f"stamp_{number}_{verb.lower()}",
                watch,
                write,
                {"INSERT": ["NEW"], "DELETE": ["OLD"]}.get(verb, ["OLD", "NEW"]),
            )


def _as_row(sql: str, version: str) -> str:
    return re.sub(r"\bw\.", f"{version}.", sql)


def _for_sqlite() -> Iterator[str]:
    yield f"CREATE TABLE {TABLE} (unit_id, since, stamp, PRIMARY KEY (unit_id, since)) WITHOUT ROWID"
    seconds = "CAST((julianday({}) - 2440587.5) * 86400 + 0.001 AS integer)"
    for name, watch, write, versions in _each():
        add = (
            f"INSERT INTO {TABLE} (stamp, unit_id, since) SELECT (random() & 2147483647) + 1, "
            f"{_select(watch, seconds, seconds.format(repr('now')))} "
            "ON CONFLICT (unit_id, since) DO UPDATE SET stamp = stamp + excluded.stamp;"
        )
        body = " ".join(_as_row(add, version) for version in versions)
        yield f"CREATE TRIGGER {name} AFTER {write} ON {watch.table} BEGIN {body} END"


def _for_postgresql() -> Iterator[str]:
    yield f"CREATE TABLE {TABLE} (unit_id bigint NOT NULL, since bigint NOT NULL, stamp bigint NOT NULL)"
    yield f"CREATE INDEX ON {TABLE} (unit_id, since)"
    seconds = "CAST(FLOOR(date_part('epoch', {})) AS bigint)"
    for name, watch, write, versions in _each():
        # Whole statements where it can be, so that an import adds a few rows and not one a record.
        whole = len(versions) == 1
        add = (
            f"INSERT INTO {TABLE} SELECT *, FLOOR(random() * 2147483647) + 1 FROM "
            f"(SELECT DISTINCT {_select(watch, seconds, seconds.format('now()'), 'written w' * whole)}) found;"
        )
        body = add if whole else " ".join(_as_row(add, version) for version in versions)
        each = f"REFERENCING {versions[0]} TABLE AS written FOR EACH STATEMENT" if whole else "FOR EACH ROW"
        yield f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body} RETURN NULL; END $$"
        yield f"CREATE TRIGGER {name} AFTER {write} ON {watch.table} {each} EXECUTE FUNCTION {name}()"


def ensure(**_signal: Any) -> None:
    """Installs the triggers, unless the same ones are in place. The database must be fully migrated."""
    statements = list(_for_sqlite() if connection.vendor == "sqlite" else _for_postgresql())
    digest = int(hashlib.sha256("\n".join(statements).encode()).hexdigest()[:15], 16)
    if _installed_digest() != digest:
        with transaction.atomic(), connection.cursor() as cursor:
            remove()
            for statement in statements:
                cursor.execute(statement)
            # The new installation stamp discards every result kept under the old triggers.
            for unit_id, stamp in ((INSTALLATION, secrets.randbits(60)), (_DEFINITION, digest)):
                cursor.execute(f"INSERT INTO {TABLE} VALUES (%s, %s, %s)", [unit_id, LONG_AGO, stamp])


@contextmanager
def stamping_records_together() -> Iterator[None]:
    """Stamps very many new records at once, inside a transaction. A trigger for each would double SQLite's time.

    A stamp counts from its moment on, so one for each asset's earliest new record says as much as all of them.
    """
    if connection.vendor != "sqlite":
        yield
        return
    tables = ("failures_record", "failures_partuse")
    names = [name for name, watch, write, _versions in _each() if watch.table in tables and write == "INSERT"]
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        cursor.execute("SELECT COALESCE(MAX(id), 0) FROM failures_record")
        (last,) = cursor.fetchone()
        cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        paused = {name: statement for name, statement in cursor.fetchall() if name in names}
        for name in paused:
            cursor.execute(f"DROP TRIGGER {name}")
        yield
        for statement in paused.values():
            cursor.execute(statement)
        earliest = "SELECT id, MIN(started) FROM failures_record WHERE id > %s GROUP BY asset_id"
        cursor.execute(
            f"UPDATE failures_record SET version = version WHERE id IN (SELECT id FROM ({earliest}))", [last]
        )


def _installed_digest() -> int | None:
    if TABLE not in connection.introspection.table_names():
        return None
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT MAX(stamp) FROM {TABLE} WHERE unit_id = %s", [_DEFINITION])
        return cursor.fetchone()[0]


@transaction.atomic
def remove() -> None:
    if connection.vendor == "sqlite":
        find, drop = "SELECT name FROM sqlite_master WHERE type = 'trigger'", "DROP TRIGGER {}"
    else:
        find = "SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace"
        drop = "DROP FUNCTION {} CASCADE"
    with connection.cursor() as cursor:
        cursor.execute(find)
        for name in [name for (name,) in cursor.fetchall() if re.fullmatch(r"stamp_\d+_[a-z]+", name)]:
            cursor.execute(drop.format(name))
        cursor.execute(f"DROP TABLE IF EXISTS {TABLE}")


def before_migrating(plan: Any = None, **_signal: Any) -> None:
    if plan:
        remove()


def after_migrating(plan: Any = None, **_signal: Any) -> None:
    if plan is not None:
        executor = MigrationExecutor(connection)
        if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
            ensure()
