"""A large file's job in a process of its own: its memory goes back when it ends, and it slows no web worker."""

import json
import os
import subprocess
import sys

import django
from django.conf import settings
from django.db import connection


def launch(upload: int, run: int, language: str) -> "subprocess.Popen[bytes]":
    task = {"upload": upload, "run": run, "language": language, "database": str(connection.settings_dict["NAME"])}
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    line = [sys.executable, "-P", "-m", __name__, json.dumps(task)]
    return subprocess.Popen(line, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)


def _work(upload: int, run: int, language: str, database: str) -> None:
    settings.DATABASES["default"]["NAME"] = database
    django.setup()
    from ..models import Upload
    from .jobs import Job

    if found := Upload.objects.filter(pk=upload, run=run).first():
        Job(found).work_with_heart(language)


if __name__ == "__main__":
    try:
        _work(**json.loads(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
