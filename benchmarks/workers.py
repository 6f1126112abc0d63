"""What a server's workers use, read from /proc. Linux only."""

import re
import time
from pathlib import Path

from .serving import Server

IDLE_SECONDS = 2


def until_idle(server: Server) -> float:
    """Seconds for which a new server fills its cache in the background."""

    def ticks() -> int:
        stats = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in server.worker_pids)
        return sum(int(stat[11]) + int(stat[12]) for stat in stats)

    def has_children() -> bool:
        tasks = (task for pid in server.worker_pids for task in Path(f"/proc/{pid}/task").glob("*/children"))
        return any(task.read_text() for task in tasks)

    start, before = time.monotonic(), -100
    while ((now := ticks()) > before + 5 or has_children()) and time.monotonic() < start + 900:
        before = now
        time.sleep(IDLE_SECONDS)
    return time.monotonic() - start - IDLE_SECONDS


def peak_mb(server: Server) -> float:
    """Of the largest worker: resident, with what it shares with the others."""
    statuses = "".join(Path(f"/proc/{pid}/status").read_text() for pid in server.worker_pids)
    return max(map(int, re.findall(r"VmHWM:\s*(\d+)", statuses))) * 1024 / 1e6


def forget_peaks(server: Server) -> None:
    for pid in server.worker_pids:
        Path(f"/proc/{pid}/clear_refs").write_text("5")
