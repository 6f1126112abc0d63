"""A large file's job in a process of its own: its memory goes back when it ends, and it slows no web worker."""

import json
import sys

import django
from django.conf import settings


def _work(upload: int, run: int, language: str, database: str) -> None:
    settings.DATABASES["default"]["NAME"] = database
    django.setup()
    from ..models import Upload
    from .jobs import Job

    if found := Upload.objects.filter(pk=upload, run=run).first():
        Job(found).work_with_heartbeat(language)


if __name__ == "__main__":
    try:
        _work(**json.loads(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
