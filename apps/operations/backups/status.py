"""How the automatic backups stand. Nothing here touches their folder, which may hang."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from apps.core import clock
from config import environment

from . import job, journal, turn

OLD_SECONDS = 2 * clock.DAY


@dataclass(frozen=True)
class Good:
    path: Path
    made: datetime
    size: int


@dataclass(frozen=True)
class Failure:
    at: datetime
    cause: str


@dataclass(frozen=True)
class Integrity:
    at: datetime
    damage: str  # in SQLite's words

    @property
    def ok(self) -> bool:
        return not self.damage


@dataclass(frozen=True)
class State:
    enabled: bool
    folder: Path
    last_good: Good | None
    failure: Failure | None  # of the latest attempt
    is_old: bool  # also when there is none
    on_data_disk: bool
    running: bool
    integrity: Integrity | None  # None on PostgreSQL, and before the first check


def folder() -> Path:
    return environment.backup_folder() or job.default_folder()


def state() -> State:
    running = turn.is_taken()  # first, so that a backup that ends meanwhile is not missed
    known = journal.read()
    last = known.last_good
    return State(
        enabled=not settings.DEMO,
        folder=folder(),
        last_good=Good(Path(last.path), clock.moment_at(last.made), last.size) if last else None,
        failure=Failure(clock.moment_at(known.failed), cause_in_words(known)) if known.failed else None,
        is_old=not settings.DEMO and job.is_stale(last.made if last else None, OLD_SECONDS),
        on_data_disk=last.on_data_disk if last else folder().is_relative_to(settings.DATA_FOLDER),
        running=running,
        integrity=Integrity(clock.moment_at(known.checked), known.damage) if known.checked else None,
    )


def cause_in_words(known: journal.Journal) -> str:
    texts = {
        "missing": _("The folder %(folder)s was not found. Connect its disk, or create the folder."),
        "unplugged": _("The disk that held the folder %(folder)s is not connected. Connect it."),
        "full": _("There is no room in the folder %(folder)s. Free some space, or use a larger disk."),
        "denied": _("Hotovnist is not allowed to write to the folder %(folder)s."),
        "hung": _("The folder %(folder)s or the database stopped answering. Check the disk and the network."),
        "unreadable": _("The file written to %(folder)s did not read back whole. Replace that disk."),
        "damaged": _("The database is damaged. The earlier backups are all kept."),
        "stopped": _("The backup was interrupted before it finished."),
    }
    text = texts.get(known.cause) or _("The backup to %(folder)s could not be written: %(cause)s")
    return text % {"folder": folder(), "cause": known.detail}
