"""A small file system in memory that can be filled without harm. Linux, as root."""

import errno
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MEGABYTES = 400


@contextmanager
def mounted() -> Iterator[Path | None]:
    """None where mounting is not allowed."""
    with tempfile.TemporaryDirectory(prefix="hotovnist-disk-") as folder:
        line = ["mount", "-t", "tmpfs", "-o", f"size={MEGABYTES}m", "tmpfs", folder]
        if subprocess.run(line, capture_output=True, check=False).returncode:
            yield None
            return
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk: Path) -> Iterator[None]:
    if not disk.is_mount():
        raise ValueError(f"{disk} is not a file system of its own.")
    ballast = disk / "ballast"
    try:
        try:
            with ballast.open("wb", buffering=0) as file:
                for _megabyte in range(MEGABYTES + 1):
                    file.write(bytes(2**20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
        yield
    finally:
        ballast.unlink()
