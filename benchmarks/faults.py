"""Kills the server, crashes PostgreSQL and fills the disk under people who are writing, then checks the books.

python -m benchmarks.faults [--rows 50000] [--only sqlite|postgresql]

Exits with 1 if anything was lost, doubled or half-stored, if a page was untrue, or if a fault could not be tried.
"""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tools.postgres import Cluster

from . import country, scratch, small_disk
from .books import Books
from .crowd import Crowd
from .serving import Server
from .trials import Result, Trials

PEOPLE, RECORDS, LINES = 8, 2000, country.PARTS + 4 * country.STATIONS
_HEADS = (
    ("Times", "Writes acknowledged", "503 pages", "No answer", "Sent again", "Given up", "Saving again after, s"),
    ("Rows", "Stored after the fault", "The page then said", "Stored in the end"),
)
Table = dict[str, Result]


def run(database: str, rows: int) -> tuple[Table, Table]:
    writes, imports = Table(), Table()
    with ExitStack() as stack:
        disk = stack.enter_context(small_disk.mounted())
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hotovnist-faults-", dir=disk)))
        cluster = (
            stack.enter_context(Cluster(durable=True, keep=disk and disk / "postgres"))
            if database == "postgresql"
            else None
        )
        books = Books(folder, cluster.url if cluster else None)
        posts = books.fill(PEOPLE, RECORDS, LINES)
        server = stack.enter_context(Server(folder, books.url))
        trials = Trials(books, server, Crowd(server.port, posts), cluster)

        def kill() -> None:
            server.kill()
            server.start()

        try:
            # First, as a killed import is known for dead only after a minute of silence.
            finish = trials.interrupt_import(kill, rows, seed=7)
            writes["Server killed"] = trials.during_writes(trials.dead_server, 3)
            if disk:
                writes["Disk full"] = trials.during_writes(partial(trials.full_disk, disk=disk), 1)
            else:
                writes["Disk full"] = Result(["0", *"—" * 6], ["not tried, as a tmpfs could not be mounted"])
            if cluster:
                writes["Database crashed"] = trials.during_writes(trials.crashed_database, 3)
                crash = partial(cluster.restart, crash=True)
                imports["Database crashed"] = trials.interrupt_import(crash, rows, seed=8)()
            imports["Server killed"] = finish()
        except Exception as error:
            error.add_note(f"On {books.name}. The end of the server's log:\n{server.log[-4000:]}")
            raise
    return tuple({f"{fault} | {books.name}": result for fault, result in each.items()} for each in (writes, imports))  # type: ignore[return-value]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=int, default=50_000, help="of each import")
    parser.add_argument("--only", choices=["sqlite", "postgresql"])
    options = parser.parse_args()
    with ThreadPoolExecutor() as pool:  # side by side, as much of each is waiting
        databases = [options.only] if options.only else ["sqlite", "postgresql"]
        runs = list(pool.map(partial(run, rows=options.rows), databases))
    print(f"{PEOPLE} people without pauses; the disk is a tmpfs of {small_disk.MEGABYTES} MB; {scratch.machine()}")
    problems = []
    for title, head, tables in zip(("During writes", "During an import"), _HEADS, zip(*runs, strict=True), strict=True):
        print(f"\n| {title} | Database | {' | '.join(head)} | Checks |\n|{'---|' * (len(head) + 3)}")
        for name, result in (row for table in tables for row in table.items()):
            print(f"| {name} | {' | '.join(result.cells)} | {'FAILED' if result.problems else 'passed'} |")
            problems += [f"{title}, {name}: {each}" for each in result.problems]
    for problem in problems:
        print(f"FAILED {problem}", file=sys.stderr)
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
