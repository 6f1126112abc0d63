"""Records a second and peak memory of `hotovnist import`, start-up included, on SQLite. Linux only.

python -m benchmarks.import_command
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from . import log_files, scratch

MANAGE = Path(__file__).resolve().parents[1] / "manage.py"
# The places of asset, kind, component, part, started and restored in the log's rows.
PLAIN = (1, 2, 3, 4, 6, 8)


def imported(path: Path, data: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    environment = {**os.environ, "HOTOVNIST_DATA": str(data), "DATABASE_URL": ""}
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    start, line = time.perf_counter(), [sys.executable, str(MANAGE), "import", str(path)]
    _pid, status, usage = os.wait4(os.posix_spawn(line[0], line, environment, file_actions=quiet), 0)
    if status:
        raise SystemExit(f"{path.name} was not imported")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def plain(lines: Iterable[str]) -> Iterable[str]:
    return (",".join(cells[place] for place in PLAIN) + "\n" for cells in (line.split(",") for line in lines))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        path, fleet, data = (Path(name, each) for each in ("file.csv", "fleet", "data"))
        for content in (log_files.units(), log_files.assets()):
            path.write_bytes(content)
            imported(path, fleet)
        print("| Columns | Rows | Rows/s | Peak memory, MB | Machine |\n|---|--:|--:|--:|---|")
        for columns, rows in ((len(PLAIN), 200_000), (12, 200_000), (12, 500_000)):
            with path.open("w", encoding="utf-8") as file:
                file.writelines(plain(log_files.records(rows)) if columns == len(PLAIN) else log_files.records(rows))
            shutil.rmtree(data, ignore_errors=True)
            seconds, megabytes = imported(path, shutil.copytree(fleet, data))
            print(f"| {columns} | {rows:,} | {rows / seconds:,.0f} | {megabytes:.0f} | {scratch.machine()} |")


if __name__ == "__main__":
    main()
