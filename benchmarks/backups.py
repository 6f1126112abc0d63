"""Time and peak memory of `backup` and `restore`, each as a whole command.

HOTOVNIST_DATA=FOLDER python -m benchmarks.backups [--postgres]     after `benchmarks.country` has filled FOLDER

The installation is only read. Restores go to throwaway ones.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.postgres import Cluster

from .scratch import machine

MANAGE = Path(__file__).resolve().parents[1] / "manage.py"


def measure(label: str, command: str, file: Path, **variables: str) -> None:
    start = time.perf_counter()
    line = [sys.executable, str(MANAGE), command, str(file), "--language=en"]
    with subprocess.Popen(line, env=os.environ | variables, stdout=subprocess.PIPE, text=True) as process:
        _pid, status, usage = os.wait4(process.pid, 0)
        if status or not process.stdout:
            sys.exit(f"{label} failed")
        rows = int(process.stdout.read().split("Rows: ")[1].split(".")[0])
    seconds, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(
        f"{label:<24}{seconds:6.1f} s ({cpu:.1f} s of its own CPU), peak {usage.ru_maxrss / 1024:.0f} MB; "
        f"{rows:,} rows, file {file.stat().st_size / 2**20:.1f} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--postgres", action="store_true", help="also move it to a throwaway PostgreSQL cluster")
    postgres = parser.parse_args().postgres
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the cluster is removed
    print(machine())
    with tempfile.TemporaryDirectory(prefix="hotovnist-benchmark-") as name:
        file = Path(name) / "backup.zip"
        measure("backup", "backup", file)
        measure("restore into SQLite", "restore", file, HOTOVNIST_DATA=name, DATABASE_URL="")
        if postgres:
            with Cluster(durable=True) as cluster:
                there = {"HOTOVNIST_DATA": name, "DATABASE_URL": cluster.url}
                measure("restore into PostgreSQL", "restore", file, **there)
                measure("backup of PostgreSQL", "backup", Path(name) / "again.zip", **there)


if __name__ == "__main__":
    main()
