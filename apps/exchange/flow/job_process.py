"""A large file's job in a process of its own: its memory goes back when it ends, and it slows no web worker."""

import json
import sys

import django
from django.conf import settings
from django.db import connection

from apps.core import processes


def _work(upload: int, run: int, language: str, database: str) -> None:
    settings.DATABASES["default"]["NAME"] = database
    django.setup()
    from ..models.upload import Stage, Upload
    from .jobs import Job

    if found := Upload.objects.filter(pk=upload, run=run).first():
        # While it stores on SQLite, everyone who saves waits for it, so then it must not dawdle.
        if found.stage == Stage.CHECKING or connection.vendor != "sqlite":
            processes.yield_to_pages()
        Job(found).work_with_heartbeat(language)


if __name__ == "__main__":
    try:
        _work(**json.loads(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
