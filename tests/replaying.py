"""Django takes seconds to turn the migrations into SQL, so it does that once and other empty databases get the SQL.

A database that has any table is always migrated by Django itself. The recordings are kept in .pytest_cache.
"""

import hashlib
import pickle
from pathlib import Path

import django
from django.core.files import locks
from django.db.migrations.executor import MigrationExecutor

ROOT = Path(__file__).resolve().parent.parent
RECORDINGS = ROOT / ".pytest_cache" / "migrations"
# A migration may use a field or a default that is defined beside the models.
SOURCES = ("apps/*/migrations/*.py", "apps/*/models.py", "apps/*/models/*.py", "requirements.txt", "tests/replaying.py")
SOURCES += ("apps/core/migrating.py",)
NOT_WRITES = ("SELECT", "PRAGMA", "BEGIN", "SAVEPOINT", "RELEASE")

really_migrate = MigrationExecutor.migrate


def _recording(executor, steps):
    # A restore on PostgreSQL migrates inside one transaction, which takes statements of its own.
    way = type(executor).__name__, executor.connection.vendor, executor.connection.in_atomic_block
    digest = hashlib.sha256(repr((django.__version__, way, steps)).encode())
    for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern)):
        digest.update(path.read_bytes())
    RECORDINGS.mkdir(parents=True, exist_ok=True)
    return RECORDINGS / digest.hexdigest()


def _record(executor, file, *arguments, **options):
    statements = []

    def note(execute, sql, params, many, context):
        if not sql.lstrip().startswith(NOT_WRITES):
            statements.append((sql, params := list(params) if many else params, many))
        return execute(sql, params, many, context)

    with executor.connection.execute_wrapper(note):
        state = really_migrate(executor, *arguments, **options)
    if executor.connection.vendor == "sqlite":
        # It alters a table by copying it, so the outcome is far quicker to make than the way there.
        dump = executor.connection.connection.iterdump()
        statements = [(sql, None, False) for sql in dump if sql not in ("BEGIN TRANSACTION;", "COMMIT;")]
    (draft := file.with_suffix(".draft")).write_bytes(pickle.dumps(statements))
    draft.replace(file)
    return state


def _migrate(executor, targets, plan=None, *arguments, **options):
    connection = executor.connection
    if not plan or connection.introspection.table_names():
        return really_migrate(executor, targets, plan, *arguments, **options)
    steps = [(migration.app_label, migration.name) for migration, _backwards in plan]
    file = _recording(executor, sorted(steps))
    with file.with_suffix(".lock").open("wb") as lock:
        locks.lock(lock, locks.LOCK_EX)
        if not file.exists():
            return _record(executor, file, targets, plan, *arguments, **options)
    with connection.schema_editor(), connection.cursor() as cursor:
        for sql, params, many in pickle.loads(file.read_bytes()):
            (cursor.executemany if many else cursor.execute)(sql, params)
    return executor.loader.project_state(steps)


def install():
    MigrationExecutor.migrate = _migrate
