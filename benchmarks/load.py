"""People read and log through gunicorn while an officer imports a large log through the pages.

python -m benchmarks.load [--people 50] [--seconds 60] [--rows 200000] [--only sqlite|postgresql]

It goes on until the import is published, and exits with 1 if anything failed, was lost, was stored twice or was slow.
"""

import argparse
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tools.postgres import Cluster

from . import country, scratch
from .books import Books
from .crowd import Crowd
from .serving import Server
from .uploading import Uploader, log_file
from .workers import peak_mb

SEED = 7
PAUSE_SECONDS = 4
WORKER_MEGABYTES, MEDIAN_SECONDS = 400, 1
_IN_THE_LOG = ("database is locked", "Traceback", "WORKER TIMEOUT")


def run(books: Books, people: int, seconds: int, rows: int) -> tuple[dict[str, str], list[str]]:
    """A column of the table, and what went wrong."""
    posts, content = books.fill(people, country.RECORDS, country.LINES), log_file(rows, SEED)
    with Server(books.folder, books.url) as server:
        crowd, officer = Crowd(server.port, posts), Uploader(server.port)
        with crowd.at_work(PAUSE_SECONDS) as tally:
            started = time.monotonic()
            officer.send(content)
            officer.expect("checked")
            checked = time.monotonic() - started
            officer.press("import")
            officer.expect("stored")
            published = time.monotonic() - started
            time.sleep(max(0, seconds - published))
        lasted, megabytes = time.monotonic() - started, peak_mb(server)
        log = server.log
    failed, imported = sum(status >= 500 or not status for status in tally.answers), books.imported(SEED)
    lost = books.problems(tally.acknowledged, tally.refused)
    column = {
        "Length of the run, s": f"{lasted:.0f}",
        "Import previewed / published after, s": f"{checked:.0f} / {published:.0f}",
        "Rows imported": f"{imported:,}",
        "Requests": f"{len(tally.answers):,}",
        "5xx or no answer": str(failed),
        "“database is locked” in the log": str(log.count("database is locked")),
        "Writes acknowledged": f"{len(tally.acknowledged):,}",
        "Each stored once, and the ledger balances": "no" if lost else "yes",
        **{
            f"{doing}, ms: median / 95th / 99th / longest": " / ".join(
                f"{1000 * each:,.0f}" for each in np.percentile(tally.seconds[doing], [50, 95, 99, 100])
            )
            for doing in ("Read a page", "Open a form", "Save")
        },
        "Largest worker at its peak, MB": f"{megabytes:.0f}",
    }
    wrong = {
        f"{failed} requests failed": failed,
        f"{imported} of {rows} rows were imported": imported != rows,
        "the import's heartbeat fell silent": officer.silences,
        "a worker took too much memory": megabytes > WORKER_MEGABYTES,
        **{
            f"“{doing}” took over {MEDIAN_SECONDS} s at the median": np.median(tally.seconds[doing]) > MEDIAN_SECONDS
            for doing in ("Read a page", "Save")
        },
        **{f"the server's log says “{sign}”:\n{log[-3000:]}": sign in log for sign in _IN_THE_LOG},
    }
    return column, [*lost, *tally.problems(), *(text for text, found in wrong.items() if found)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name, default in (("people", 50), ("seconds", 60), ("rows", 200_000)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--only", choices=["sqlite", "postgresql"])
    options = parser.parse_args()
    columns, problems = {}, []
    for database in [options.only] if options.only else ["sqlite", "postgresql"]:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hotovnist-load-")))
            books = Books(folder, stack.enter_context(Cluster(durable=True)).url if database != "sqlite" else None)
            columns[books.name], found = run(books, options.people, options.seconds, options.rows)
            problems += [f"{books.name}: {each}" for each in found]
    print(f"{options.people} people, a task every {PAUSE_SECONDS} s each on average; {scratch.machine()}\n")
    print(f"| | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")
    for problem in problems:
        print(f"FAILED {problem}", file=sys.stderr)
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
