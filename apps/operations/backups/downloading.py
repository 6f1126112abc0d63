"""A fresh backup to take away. It is made in the data folder, so it is there to be had when the backup folder fails."""

import os
import secrets
import shutil
from typing import IO

from django.conf import settings
from django.core.files import locks
from django.core.management import CommandError
from django.utils.translation import gettext as _

from . import saving


def fresh() -> IO[bytes]:
    """An open file that goes when it is closed. One is made at a time, so that saves keep their threads."""
    with (settings.DATA_FOLDER / "downloading.lock").open("ab+") as turn:
        if not locks.lock(turn, locks.LOCK_EX | locks.LOCK_NB):
            raise CommandError(_("Another download is being prepared. Try again in a minute."))
        folder = settings.DATA_FOLDER / "downloading"
        shutil.rmtree(folder, ignore_errors=True)  # left by a server that was killed
        folder.mkdir(mode=0o700, exist_ok=True)
        saving.save(path := folder / secrets.token_hex(8))
        # Windows cannot unlink an open file, and has this flag for the purpose.
        temporary = getattr(os, "O_TEMPORARY", 0)
        file = os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0) | temporary), "rb")
        if not temporary:
            path.unlink()
        return file
