"""The product's short cut to a migrated database, and the tests', must lead where Django does."""

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from apps.core.commands import prepare_database
from tests import replaying
from tests.releases.conftest import run
from tests.security.guard import nothing_leaves

POSTGRESQL_SCHEMA = """
    SELECT concat_ws(' ', table_name, column_name, data_type, character_maximum_length, is_nullable, column_default)
        FROM information_schema.columns WHERE table_schema = 'public'
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
"""


def contents():
    with connection.cursor() as cursor:
        schema = "SELECT name || COALESCE(sql, '') FROM sqlite_master"
        cursor.execute(schema if connection.vendor == "sqlite" else POSTGRESQL_SCHEMA)
        found = {"schema": sorted(cursor.fetchall())}
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT COUNT(*) FROM {table}")
            found[table] = cursor.fetchone()
    return found


def test_a_replayed_database_equals_a_migrated_one(installation, vendor, monkeypatch, tmp_path):
    # The command uses Django's own executor, whose recording the suite's database has already paid for.
    with installation(vendor):
        run("migrate", "--skip-checks")
        migrated = contents()
    monkeypatch.setattr(replaying, "RECORDINGS", tmp_path)
    with installation(vendor), nothing_leaves():  # the guarded servers only replay
        prepare_database()
        assert contents() == migrated
    monkeypatch.delattr(MigrationExecutor, "apply_migration")
    with installation(vendor):
        prepare_database()
        assert contents() == migrated
    assert migrated["django_migrations"] > (30,)
