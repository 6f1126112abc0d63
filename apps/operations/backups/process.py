"""The process of an automatic backup. It yields the processor to pages, and a folder that hangs holds only it.

It is given the folder and the seconds of patience, reads the journal from stdin, and prints the new one as a line.
"""

import os
import sys
import threading
import time
from pathlib import Path

from apps.core import processes

_SIGN_OF_WORK_SECONDS = 0.01


def main() -> None:
    processes.yield_to_pages()
    import django

    django.setup()
    from . import job
    from .journal import Journal

    folder, patience = Path(sys.argv[1]), float(sys.argv[2])
    journal = Journal.from_text(sys.stdin.readline())
    finished = threading.Event()

    def work() -> None:
        job.run(journal, folder)
        finished.set()

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive():
        used = time.process_time()
        worker.join(patience)
        if worker.is_alive() and time.process_time() - used < _SIGN_OF_WORK_SECONDS:
            journal.fail(int(time.time()), "hung")
            finished.set()
            break
    if finished.is_set():
        print(journal.as_text(), flush=True)
    os._exit(0)  # an orderly exit could wait for the thread that hangs


if __name__ == "__main__":
    main()
