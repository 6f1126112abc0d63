"""A file on its way in. All of its state is here, so that any server can carry on with it."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.units.models import User

CHUNK_BYTES = 2 * 2**20
SILENT_FOR = timedelta(minutes=1)


class Stage(models.TextChoices):
    CHECKING = "checking", _("Being checked")
    CHECKED = "checked", _("Waiting for you")
    IMPORTING = "importing", _("Being imported")
    STORED = "stored", _("Imported")
    INTERRUPTED = "interrupted", _("Interrupted")


RUNNING = (Stage.CHECKING, Stage.IMPORTING)


class Upload(models.Model):
    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    size = models.PositiveIntegerField(default=0)
    weight = models.PositiveIntegerField(default=0)  # the size of the same cells as CSV
    options = models.JSONField(default=dict)
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.CHECKING)
    # Counts the checks and imports begun. Only the latest may write, and only its preview can be confirmed.
    run = models.PositiveIntegerField(default=0)
    heartbeat = models.DateTimeField(default=clock.now)
    step = models.CharField(max_length=10, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    report = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.name

    @property
    def is_running(self) -> bool:
        return self.stage in RUNNING

    @property
    def is_silent(self) -> bool:
        return self.is_running and self.heartbeat < clock.now() - SILENT_FOR

    def write(self, holds: str, pieces: Iterable[bytes]) -> None:
        self.chunks.filter(holds=holds).delete()
        for piece in pieces:
            for start in range(0, len(piece), CHUNK_BYTES):
                self.chunks.create(holds=holds, content=piece[start : start + CHUNK_BYTES])

    def read(self, holds: str) -> Iterator[bytes]:
        for pk in list(self.chunks.filter(holds=holds).order_by("pk").values_list("pk", flat=True)):
            yield from map(bytes, self.chunks.filter(pk=pk).values_list("content", flat=True))


class Chunk(models.Model):
    """Contents are kept apart and in pieces: progress never rewrites them, and no write holds the database long."""

    FILE, BAD_ROWS = "file", "bad_rows"

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    holds = models.CharField(max_length=10)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.holds} {self.pk}"


class RememberedMapping(models.Model):
    """What one person said about files with one header."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    header = models.CharField(max_length=64)  # a digest
    choices = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "header"], name="one_mapping_for_a_header")]

    def __str__(self) -> str:
        return self.header
