"""What every Hotovnist command shares: a ready database, a language, and errors without a traceback."""

import locale
import os
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from django.dispatch import Signal
from django.utils import translation
from django.utils.translation import gettext as _

from . import locks, migrating, versions

# Sent by every command once the database is fully migrated.
database_ready = Signal()


def prepare_database() -> None:
    try:
        with locks.migrating():
            executor = migrating.Executor(connection)
            versions.refuse_newer(executor.recorder.applied_migrations(), executor.loader)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                versions.upgrading.send(None)
                executor.apply_all()
            database_ready.send(None)
    except (DatabaseError, OSError) as error:
        raise CommandError(_("The database cannot be opened: %(cause)s") % {"cause": error}) from None


def _terminal_language() -> str:
    names = ("HOTOVNIST_LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    chosen = next((os.environ[name] for name in names if os.environ.get(name)), "")
    if not chosen:  # Windows sets none of those, and calls its locale Ukrainian_Ukraine
        with suppress(ValueError):
            chosen = (locale.getlocale()[0] or "").lower()
    return "uk" if chosen.startswith("uk") else "en"


class Command(BaseCommand):
    requires_system_checks: list[str] = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.suppressed_base_arguments = {"--verbosity", "--settings", "--pythonpath", "--no-color", "--force-color"}
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--language", choices=["uk", "en"], help="default: the terminal's")
        return parser

    def handle(self, *args: Any, **options: Any) -> None:
        with translation.override(options["language"] or _terminal_language()):
            self.prepare(**options)
            try:
                self.run(**options)
            except ValidationError as error:
                raise CommandError("\n".join(error.messages)) from None
            except DatabaseError as error:
                raise CommandError(_("The database failed: %(cause)s") % {"cause": error}) from None

    def say(self, text: str) -> None:
        """Print at once, even into a pipe."""
        self.stdout.write(text)
        self.stdout.flush()

    def prepare(self, **options: Any) -> None:
        prepare_database()

    def run(self, **options: Any) -> None:
        raise NotImplementedError


def add_port(parser: ArgumentParser) -> None:
    def port(text: str) -> int:
        if not 0 < int(text) < 65536:
            raise ValueError(text)
        return int(text)

    parser.add_argument("--port", type=port, default=8000, help="default: 8000")
