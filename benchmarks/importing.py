"""Records imported a second, from the file's bytes to the commit, against django-import-export.

python -m benchmarks.importing [ROWS ...]
"""

import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from . import log_files, scratch

PEER_ROWS, REPEATS = 10_000, 3


class Run(NamedTuple):
    seconds: float
    locked_seconds: float
    megabytes: float


def run(program: str, path: Path, rows: int) -> Run:
    with scratch.installation():
        from django.db import connection

        from apps.exchange.importing import import_file
        from apps.exchange.options import Options

        import_file(log_files.units(), "units.csv", Options())
        import_file(log_files.assets(), "assets.csv", Options())
        content, locks = path.read_bytes(), []

        def note_lock(execute: Any, sql: str, *rest: Any) -> Any:
            if sql.startswith("BEGIN"):
                locks.append(time.perf_counter())
            return execute(sql, *rest)

        if program != "Hotovnist":
            from . import import_peer
        with connection.execute_wrapper(note_lock):
            start = time.perf_counter()
            if program == "Hotovnist":
                stored = import_file(content, path.name, Options()).added
            else:
                stored = import_peer.load(content, cached="cached" in program)
            end = time.perf_counter()
        if stored != rows:
            raise SystemExit(f"{program} stored {stored} of {rows} rows")
    return Run(end - start, end - locks[0], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def main(sizes: list[int]) -> None:
    cases = [("django-import-export", PEER_ROWS), ("django-import-export, cached look-ups", PEER_ROWS)]
    cases += [("Hotovnist", rows) for rows in sizes]
    runs: dict[tuple[str, int], list[Run]] = {case: [] for case in cases}
    # A new process for each run, so that its peak of memory is its own.
    with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1, None, (), 1) as pool:
        for program, rows in cases * REPEATS:
            if not (path := Path(folder, f"{rows}.csv")).exists():
                with path.open("w", encoding="utf-8") as file:
                    file.writelines(log_files.records(rows))
            runs[program, rows].append(pool.apply(run, (program, path, rows)))
    medians = {case: Run(*map(statistics.median, zip(*each, strict=True))) for case, each in runs.items()}
    peer = PEER_ROWS / min(medians[case].seconds for case in cases[:2])
    print(f"SQLite; medians of {REPEATS}; × is against the peer’s faster set-up; {scratch.machine()}")
    print(f"{'':40}{'rows':>10}{'seconds':>9}{'rows/s':>9}{'× peer':>8}{'locked, s':>11}{'peak MB':>9}")
    for (program, rows), (seconds, locked, megabytes) in medians.items():
        speed = rows / seconds
        print(f"{program:40}{rows:10,}{seconds:9.2f}{speed:9,.0f}{speed / peer:8.1f}{locked:11.2f}{megabytes:9.0f}")


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [50_000, 200_000, 500_000])
