"""Building today's database from a backup of any release: its own tables first, then the migrations since."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NoReturn

from django.core.management import CommandError
from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, IntegrityError, connection, transaction
from django.utils.translation import gettext as _

from apps.core import migrating
from apps.spares.models import KitLine, Movement

from . import tables
from .archive import Backup, Table

# In a JSON column's text; an escaped backslash before "u0000" is no NUL.
_JSON_NUL = re.compile(r"(?<!\\)((?:\\\\)*)\\u0000")


@dataclass(frozen=True)
class Allowances:
    unbalanced: bool = False
    replace_nul: bool = False


def build(backup: Backup, allowed: Allowances) -> None:
    """Loads the backup into the current database, which must have no tables and be seen by nobody else yet."""
    try:
        _migrate(backup.migrations)
        _check_shape(backup)
        with connection.constraint_checks_disabled(), transaction.atomic():
            for table in backup.tables:
                tables.fill(table, _rows(backup, table, allowed))
                if tables.count(table.name) != table.rows:
                    _refuse(_("The table %(table)s did not receive all its rows.") % {"table": table.name})
            connection.check_constraints()
        _migrate(None)
    except (IntegrityError, DataError, OverflowError) as error:
        _refuse(_("Its data breaks a rule of the database: %(cause)s") % {"cause": error})
    emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias, plan=[])
    if not allowed.unbalanced and (lines := unbalanced_lines()):
        _refuse(
            _(
                "The stock on hand differs from the ledger in these kit lines: %(lines)s. "
                "To restore it as it is, add --allow-unbalanced."
            )
            % {"lines": ", ".join(map(str, lines[:20])) + ("…" if len(lines) > 20 else "")}
        )


def _refuse(cause: str) -> NoReturn:
    raise CommandError(_("The backup cannot be restored, and nothing was changed. %(cause)s") % {"cause": cause})


def _migrate(wanted: set[tuple[str, str]] | None) -> None:
    def settle(action: str, *details: Any) -> None:
        # All is one transaction on PostgreSQL, which alters no table that has deferred checks waiting.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = migrating.Executor(connection, settle)
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in whole if wanted is None or (step[0].app_label, step[0].name) in wanted]
    keys = [(migration.app_label, migration.name) for migration, _backwards in plan]
    if wanted and any(
        parent.key not in wanted for key in keys for parent in executor.loader.graph.node_map[key].parents
    ):
        _refuse(_("Its list of migrations has a gap."))
    if plan:
        executor.migrate(keys, plan)


def _check_shape(backup: Backup) -> None:
    expected = {name: sorted(tables.columns(name)) for name in tables.kept()}
    found = {table.name: sorted(table.columns) for table in backup.tables}
    if odd := sorted(name for name in expected | found if expected.get(name) != found.get(name)):
        _refuse(_("These tables are missing or do not match its migrations: %(tables)s.") % {"tables": ", ".join(odd)})


def _rows(backup: Backup, table: Table, allowed: Allowances) -> Iterator[list[Any]]:
    return backup.rows(table) if connection.vendor == "sqlite" else _without_nul(backup, table, allowed.replace_nul)


def _without_nul(backup: Backup, table: Table, replace: bool) -> Iterator[list[Any]]:
    """PostgreSQL's text and JSON cannot hold the NUL character; SQLite's can."""
    # Asked before the first row is, since the connection is then busy copying.
    with connection.cursor() as cursor:
        described = connection.introspection.get_table_description(cursor, table.name)
    kinds = {each.name: connection.introspection.data_types_reverse.get(each.type_code) for each in described}
    texts = [
        (index, kinds[name] == "JSONField")
        for index, name in enumerate(table.columns)
        if kinds[name] in ("CharField", "TextField", "JSONField")
    ]

    def cleaned(row: list[Any]) -> list[Any]:
        for index, is_json in texts:
            value = row[index]
            if not isinstance(value, str) or ("\\u0000" if is_json else "\0") not in value:
                continue
            row[index] = _JSON_NUL.sub("\\1\ufffd", value) if is_json else value.replace("\0", "\ufffd")
            if row[index] != value and not replace:
                _refuse(
                    _(
                        "PostgreSQL cannot store the NUL character in %(table)s.%(column)s, row %(row)s. "
                        "Add --replace-nul to store a replacement mark in its place."
                    )
                    % {"table": table.name, "column": table.columns[index], "row": row[0]}
                )
        return row

    return map(cleaned, backup.rows(table))


def unbalanced_lines() -> list[int]:
    """Kit lines whose stock is not both the sum of their movements and the last one's balance."""
    totals: defaultdict[int, Decimal] = defaultdict(Decimal)
    last: dict[int, Decimal] = {}
    for line, change, balance in Movement.objects.order_by("pk").values_list("line", "change", "balance").iterator():
        totals[line] += change
        last[line] = balance
    lines = KitLine.objects.order_by("pk").values_list("pk", "on_hand").iterator()
    return [pk for pk, on_hand in lines if not (on_hand or 0) == totals.get(pk, 0) == last.get(pk, 0)]
