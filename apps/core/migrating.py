"""Applying migrations with Django's SQL, in half its time.

After each operation Django builds the class of the changed model again, and those of all that are related to it, which
is most of the time of a first start or a restore. An operation that changes one table alone needs only the first.
"""

from django.core.management.sql import emit_post_migrate_signal, emit_pre_migrate_signal
from django.db import migrations
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState, StateApps

# These follow no relation backwards. RunPython does, but it builds every class afresh if the state is delayed.
_LOCAL = (
    migrations.CreateModel,
    migrations.AddField,
    migrations.AddIndex,
    migrations.AddConstraint,
    migrations.RemoveConstraint,
    migrations.RunPython,
    migrations.RunSQL,
)


class _NarrowState(ProjectState):
    def reload_model(self, app_label: str, model_name: str, delay: bool = False) -> None:
        self.is_delayed = True  # Django's mark for classes that may point at outdated ones
        with self.apps.bulk_update():
            self.apps.unregister_model(app_label, model_name)
            self.models[app_label, model_name].render(self.apps)


class Executor(MigrationExecutor):
    def apply_migration(
        self, state: ProjectState, migration: migrations.Migration, fake: bool = False, fake_initial: bool = False
    ) -> ProjectState:
        is_local = all(type(operation) in _LOCAL for operation in migration.operations)
        own = (_NarrowState if is_local else ProjectState)(state.models, state.real_apps)
        if is_local or not isinstance(state, _NarrowState):
            own.apps, own.is_delayed = state.apps, state.is_delayed
        else:
            own.apps = StateApps(list(state.real_apps), state.models)
        return super().apply_migration(own, migration, fake, fake_initial)

    def apply_all(self) -> None:
        """What the command `migrate` does."""
        self.loader.check_consistent_history(self.connection)
        plan = self.migration_plan(targets := self.loader.graph.leaf_nodes())
        emit_pre_migrate_signal(verbosity=0, interactive=False, db=self.connection.alias, plan=plan)
        self.migrate(targets, plan)
        emit_post_migrate_signal(verbosity=0, interactive=False, db=self.connection.alias, plan=plan)
