"""Running an upload's check or import: at once, in a thread or in a process of its own, by the file's weight.

Every write is conditional on the upload still being in this run. So a run that was cancelled, or given up for dead,
can store nothing afterwards.
"""

import json
import logging
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import timedelta
from time import monotonic, sleep
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import Error, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.utils import translation

from apps.core import clock, processes
from apps.units.models import User

from ..importing import Watcher
from ..models import Chunk, Import, Upload
from ..models.upload import CHUNK_BYTES, RUNNING, SILENT_FOR, Stage
from ..options import Options
from ..outcome import BadFile, Outcome
from ..reading.weight import weight
from .review import Review

KEPT_FOR = timedelta(days=7)
AT_ONCE_BYTES = 100_000
IN_THREAD_BYTES = 500_000
BEAT_SECONDS = 1.0
_TURNS = threading.BoundedSemaphore(2)  # the largest file takes about a gigabyte of memory
_log = logging.getLogger(__name__)


class _Superseded(Exception):
    """This run is no longer the upload's current one, so it must stop."""


def receive(file: UploadedFile, user: User, options: Options) -> Upload:
    Upload.objects.filter(heartbeat__lt=clock.now() - KEPT_FOR).delete()
    upload = Upload.objects.create(user=user, name=(file.name or "")[-255:], size=file.size or 0)
    try:
        upload.write(Chunk.FILE, file.chunks(CHUNK_BYTES))
    except Error:
        with suppress(Error):  # half a file is of no use, and may be what filled the disk
            upload.delete()
        raise
    start(upload, Stage.CHECKING, options=asdict(options), weight=_weight(file))
    return upload


def _weight(file: UploadedFile) -> int:
    """A small workbook may hold very many cells. A large file is heavy whatever it holds, and is not opened here."""
    if (size := file.size or 0) > IN_THREAD_BYTES:
        return size
    file.seek(0)
    return min(weight(file.read()), 2**31 - 1)


def _load_of(upload: Upload) -> int:
    return max(upload.size, upload.weight)


def start(upload: Upload, stage: Stage, **changes: Any) -> None:
    """Starts the stage's job. If several requests come from one state of the upload, only the first starts it."""
    changes |= {"stage": stage, "run": upload.run + 1, "heartbeat": clock.now(), "step": "", "done": 0, "total": 0}
    if not Upload.objects.filter(pk=upload.pk, run=upload.run, stage=upload.stage).update(**changes):
        return
    for name, value in changes.items():
        setattr(upload, name, value)
    job = Job(upload)
    if _load_of(upload) <= AT_ONCE_BYTES:
        job.work()
    else:
        name = f"upload-{upload.pk}"
        threading.Thread(
            target=job.work_in_background, args=[translation.get_language()], name=name, daemon=True
        ).start()


def give_up_if_dead(upload: Upload) -> None:
    """Marks a silent job as interrupted.

    On SQLite no heartbeat can be written while anyone is storing, so silence counts only if the database was free.
    """
    asked = monotonic()
    with suppress(OperationalError), transaction.atomic():
        if monotonic() - asked < BEAT_SECONDS:
            silent = Upload.objects.filter(pk=upload.pk, stage__in=RUNNING, heartbeat__lt=clock.now() - SILENT_FOR)
            silent.update(stage=Stage.INTERRUPTED)


def launch_process(upload: int, run: int, language: str) -> "subprocess.Popen[bytes]":
    task = {"upload": upload, "run": run, "language": language, "database": str(connection.settings_dict["NAME"])}
    module = f"{__package__}.job_process"
    return processes.launch(module, json.dumps(task), stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


class Job(Watcher):
    def __init__(self, upload: Upload) -> None:
        self._upload, self._review = upload, Review(upload, self)
        self._progress: dict[str, Any] = {"step": "waiting"}
        self._over = threading.Event()

    def work_in_background(self, language: str) -> None:
        """Waits for its turn. However the work ends, the upload is not left running."""
        try:
            if _load_of(self._upload) <= IN_THREAD_BYTES:
                with self._heart(), _TURNS, translation.override(language):
                    self.work()
            else:
                self._work_in_process(language)
        finally:
            self._leave()

    def work_with_heartbeat(self, language: str) -> None:
        with self._heart(), translation.override(language):
            self.work()

    def _work_in_process(self, language: str) -> None:
        """The process has a heart of its own, so it outlives a web worker that is replaced."""
        with self._heart():
            _TURNS.acquire()
        try:
            if status := launch_process(self._upload.pk, self._upload.run, language).wait():
                _log.error("The process of upload %s ended with status %s", self._upload.pk, status)
        finally:
            _TURNS.release()

    @contextmanager
    def _heart(self) -> Iterator[None]:
        heart = threading.Thread(target=self._beat, name=f"upload-{self._upload.pk}-heart", daemon=True)
        heart.start()
        try:
            yield
        finally:
            self._over.set()
            connection.close()
            heart.join()

    def _leave(self) -> None:
        """Says that an unfinished run is over as soon as the database can hear it. Later its silence will tell."""
        until = monotonic() + SILENT_FOR.total_seconds()
        while monotonic() < until:
            try:
                self._this_run().update(stage=Stage.INTERRUPTED)
                return
            except Error:
                sleep(BEAT_SECONDS)
            finally:
                connection.close()

    def work(self) -> None:
        try:
            self.stage("reading", 0, 0)
            if self._upload.stage == Stage.CHECKING:
                self._review.check()
                self._finish(Stage.CHECKED)
            else:
                self._import()
        except _Superseded:
            pass
        except Exception:
            _log.exception("Upload %s failed", self._upload.pk)
            with suppress(Error):  # then its silence will tell
                self._this_run().update(stage=Stage.INTERRUPTED)

    def stage(self, name: str, done: int, total: int) -> None:
        if self._over.is_set():
            raise _Superseded
        self._progress = {"step": name, "done": done, "total": total}

    def published(self, batch: Import, outcome: Outcome) -> None:
        self._review.take(outcome)
        self._finish(Stage.STORED)

    def _import(self) -> None:
        try:
            outcome = self._review.store()
        except BadFile as error:
            self._review.fail(error.messages[0])
            self._finish(Stage.CHECKED)
            return
        if outcome.stored:
            self._upload.chunks.filter(holds=Chunk.FILE).delete()
        else:  # rows have turned bad since the preview, so there is a new one to confirm
            self._review.check()
            self._review.report["outdated"] = True
            self._finish(Stage.CHECKED)

    def _this_run(self) -> QuerySet[Upload]:
        return Upload.objects.filter(pk=self._upload.pk, run=self._upload.run, stage__in=RUNNING)

    def _finish(self, stage: Stage) -> None:
        review = self._review
        state = {"stage": stage, "report": review.report, "options": asdict(review.options), "heartbeat": clock.now()}
        with transaction.atomic():
            if not self._this_run().update(**state):
                raise _Superseded
            if review.bad_rows is not None:
                self._upload.write(Chunk.BAD_ROWS, [review.bad_rows])

    def _beat(self) -> None:
        try:
            while not self._over.wait(BEAT_SECONDS):
                try:
                    if not self._this_run().update(heartbeat=clock.now(), **self._progress):
                        self._over.set()
                except Error:  # busy or gone: the next beat connects anew
                    connection.close()
        finally:
            connection.close()
