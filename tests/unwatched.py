"""Notes whatever a kept result reads that would not make it stale. It is on in every test that runs on SQLite.

SQLite's authorizer names the tables and columns of a statement. It cannot tell which units' rows are read.
"""

import re
import sqlite3
from contextvars import ContextVar
from functools import cache, partial
from typing import NamedTuple

from django.db import connection

from apps.core.clock import FAR_AHEAD
from apps.stamps import triggers
from apps.stamps.kept import Kept
from apps.stamps.sums import EVER

ADVICE = "A kept result read what no stamp covers. Do not read it there, or add a Watch in apps/stamps/triggers.py."


class Result(NamedTuple):
    name: str
    meters: bool
    past_only: bool


_working = ContextVar("working", default=None)
_found = set()
_reads = {}


def take():
    found = sorted(_found)
    _found.clear()
    return found


@cache
def _is_watched(watches, table, column, meters, past_only):
    for watch in watches:
        left_out = (not meters and watch.unit.startswith(f"{triggers.METERS} ")) or (
            past_only and watch.moment == FAR_AHEAD
        )
        if watch.table == table and not left_out:
            updates = " ".join(write for write in watch.writes if write.startswith("UPDATE"))
            # A count of rows reads no column, and an id is never changed.
            if column in ("", "id") or updates == "UPDATE" or column in re.findall(r"\w+", updates):
                return True
    return False


def _columns(sql, params):
    """Each shape of statement is compiled once more, and not run."""
    shape = re.sub(r"(%s|-?\b\d+)(, ?(%s|-?\d+))*", "?", sql)
    if shape not in _reads:
        read, tables = set(), set(connection.introspection.django_table_names())

        def note(action, table, column, _database, _within):
            # Other names are those of a query's own parts.
            if action == sqlite3.SQLITE_READ and (table in tables or column):
                read.add((table, column))
            return sqlite3.SQLITE_OK

        connection.connection.set_authorizer(note)
        try:
            connection.create_cursor().execute(f"EXPLAIN {sql}", params).close()
        finally:
            connection.connection.set_authorizer(None)
        _reads[shape] = read
    return _reads[shape]


def _is_excused(result, table, column, params):
    return (
        table in (triggers.TABLE, "json_each", "sqlite_master")
        # Only a check that ends a pause changes a figure, and the rows of its assets stamp that one.
        or table == "checks_shiftcheck"
        # These entries are written together with their kit line, which is watched.
        or (table == "units_change" and "spares.kitline" in params)
        # A forecast loads whole lines, and takes no balance from them.
        or (result.name, table, column) == ("forecast", "spares_kitline", "on_hand")
        # These two take from the lines' advice only what no stock or order changes.
        or (
            result.name in ("what lines keep", "past stocks")
            and (column == "on_hand" or table in ("orders_item", "orders_requisition"))
        )
    )


def _check(execute, sql, params, many, context):
    if (result := _working.get()) and not many and sql.lstrip("( \n").upper().startswith(("SELECT", "WITH")):
        for table, column in _columns(sql, params):
            watched = _is_watched(triggers.WATCHES, table, column, result.meters, result.past_only)
            if not watched and not _is_excused(result, table, column, params):
                _found.add(f"{result} reads {table}.{column}")
    return execute(sql, params, many, context)


def _watching(result, update, *arguments):
    outermost, token = _working.get() is None, _working.set(result)
    try:
        if not outermost:
            return update(*arguments)
        with connection.execute_wrapper(_check):
            return update(*arguments)
    finally:
        _working.reset(token)


def install():
    current = Kept._current

    def watched(self, key, unit_ids, update, given, meters, holds):
        if connection.vendor == "sqlite":
            result = Result(str(key[0]), meters, self.before < EVER)
            # The inner result may be found kept, and then no query shows what it rests on.
            if (outer := _working.get()) and meters and not outer.meters:
                _found.add(f"{outer} uses {result}")
            update = partial(_watching, result, update)
        return current(self, key, unit_ids, update, given, meters, holds)

    Kept._current = watched
