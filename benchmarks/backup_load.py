"""What a region's automatic backup adds to page times while it runs.

python -m benchmarks.backup_load [--keep FOLDER] [--database sqlite|postgres] [--rounds N]

Spells with and without the backup's process take turns, so that a machine's drift falls on both alike.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path

from . import latency_data, serving
from .scratch import machine

PAGES = ("/units/{region}/", "/units/{station}/kits/", "/units/{station}/log/", "/assets/{asset}/", "/log/{record}/")
QUIET_SECONDS = 4
LONGEST_SPELL_SECONDS = 300
Times = defaultdict[str, list[float]]


def browse(visitors: list[serving.Visitor], paths: list[str], times: Times, goes_on: Callable[[], bool]) -> None:
    """Each visitor asks for the next page as soon as the last has come, and for every page at least once."""
    deadline = time.monotonic() + LONGEST_SPELL_SECONDS

    def visit(visitor: serving.Visitor) -> None:
        for number, path in enumerate(cycle(paths)):
            if number >= len(paths) and (not goes_on() or time.monotonic() > deadline):
                return
            if (page := visitor.get(path)).status != 200:
                raise SystemExit(f"{path} answered {page.status}.")
            times[path].append(page.seconds)

    with ThreadPoolExecutor(len(visitors)) as pool:
        list(pool.map(visit, visitors))


def for_seconds(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() < end


def during_a_backup(server: serving.Server, folder: Path, meanwhile: Callable[[Callable[[], bool]], None]) -> float:
    """Starts the process as `serve` does, with an empty journal. Returns how long it took."""
    line = [sys.executable, "-m", "apps.operations.backups.process", str(folder), "300"]
    variables = server.environment | {"DJANGO_SETTINGS_MODULE": "config.settings"}
    started, pipe = time.perf_counter(), subprocess.PIPE
    with subprocess.Popen(line, cwd=serving.ROOT, env=variables, stdin=pipe, stdout=pipe, text=True) as process:
        print(json.dumps({"entries": []}), file=process.stdin, flush=True)
        meanwhile(lambda: process.poll() is None)
        outcome = json.loads(process.communicate()[0])
    if outcome["failed"]:
        raise SystemExit(f"The backup failed: {outcome['cause']} {outcome['detail']}")
    return time.perf_counter() - started


def compare(server: serving.Server, folder: Path, paths: list[str], people: int, rounds: int) -> str:
    visitors = [serving.Visitor(server.port).sign_in("region", latency_data.PASSWORD) for _ in range(people)]
    quiet: Times = defaultdict(list)
    busy: Times = defaultdict(list)
    for _warming in range(3):
        browse(visitors, paths, defaultdict(list), for_seconds(1))
    browse(visitors, paths, quiet, for_seconds(QUIET_SECONDS))
    lengths = []
    for _round in range(rounds):
        lengths.append(during_a_backup(server, folder, lambda goes_on: browse(visitors, paths, busy, goes_on)))
        browse(visitors, paths, quiet, for_seconds(QUIET_SECONDS))
    ratios = [statistics.median(busy[path]) / statistics.median(quiet[path]) for path in paths]
    before, after = ([each for path in paths for each in times[path]] for times in (quiet, busy))
    tail = statistics.quantiles(after, n=20)[-1] / statistics.quantiles(before, n=20)[-1]
    return (
        f"{people} at once: mean {1000 * statistics.mean(before):.0f} ms, during a backup "
        f"×{statistics.mean(after) / statistics.mean(before):.2f}; worst page's median ×{max(ratios):.2f}; "
        f"95th percentile ×{tail:.2f}; {len(before)} and {len(after)} pages; "
        f"a backup took {statistics.median(lengths):.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    latency_data.add_options(parser)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print(machine())
    with latency_data.kept_in(options.keep) as keep:
        for database in [options.database] if options.database else latency_data.DATABASES:
            with latency_data.fresh_copy(keep, database, "region") as region:
                ids = region.furnish()[0]
                paths = [page.format(**ids) for page in PAGES]
                with serving.Server(region.folder, region.url, HOTOVNIST_BACKUP_DELAY_SECONDS="3600") as server:
                    for people in (1, 4):
                        found = compare(server, region.folder, paths, people, options.rounds)
                        print(f"{latency_data.DATABASES[database]}, {found}", flush=True)


if __name__ == "__main__":
    main()
