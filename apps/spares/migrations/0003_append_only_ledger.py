"""The database refuses to change a movement.

SQLite drops a table's triggers when a migration rebuilds the table; such a migration must run `add_trigger` again.
"""

from typing import Any

from django.db import migrations

ADD = {
    "sqlite": [
        "CREATE TRIGGER movement_append_only BEFORE UPDATE ON spares_movement "
        "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
    ],
    "postgresql": [
        "CREATE FUNCTION movement_append_only() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE EXCEPTION 'the ledger is append-only' USING ERRCODE = 'integrity_constraint_violation'; END $$",
        "CREATE TRIGGER movement_append_only BEFORE UPDATE ON spares_movement "
        "FOR EACH ROW EXECUTE FUNCTION movement_append_only()",
    ],
}
DROP = {
    "sqlite": "DROP TRIGGER IF EXISTS movement_append_only",
    "postgresql": "DROP FUNCTION IF EXISTS movement_append_only CASCADE",
}


def add_trigger(apps: Any, editor: Any) -> None:
    drop_trigger(apps, editor)
    for statement in ADD[editor.connection.vendor]:
        editor.execute(statement)


def drop_trigger(apps: Any, editor: Any) -> None:
    editor.execute(DROP[editor.connection.vendor])


class Migration(migrations.Migration):
    dependencies = [("spares", "0002_initial")]
    operations = [migrations.RunPython(add_trigger, drop_trigger)]
