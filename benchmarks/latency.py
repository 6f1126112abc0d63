"""How long pages take through gunicorn, warm and right after a write, on both databases and at both sizes.

python -m benchmarks.latency [--keep FOLDER] [--database sqlite|postgres] [--size region|country] [--pages REGEX]

One person asks at a time. A page that does not show the failure logged just before it ends the run with an error.
"""

import argparse
import math
import re
import signal
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from . import latency_data, scratch, serving
from .latency_pages import CASES, NATIONAL, SAVING, Case, Write

NAMES = {"sqlite": "SQLite", "postgres": "PostgreSQL"}
GROWTH, OVER_BARE, WORKER_MB = 1.5, 3, 400
ZONE = ZoneInfo("Europe/Kyiv")
IDLE_SECONDS = 2
FEWEST, MOST, WARM_UP = 5, 80, 3


@dataclass
class Timing:
    cold: float
    warm: list[float]
    written: list[float]


@dataclass
class Results:
    timings: dict[Case, Timing] = field(default_factory=dict)
    bare: list[float] = field(default_factory=list)
    peak_mb: float = 0
    warming: float = 0


class Bench:
    def __init__(self, port: int, stations: list[dict[str, int]], options: argparse.Namespace) -> None:
        self.port, self.stations, self.samples, self.seconds = port, stations, options.samples, options.seconds
        self.people: dict[str, serving.Visitor] = {}
        # After the generator's last record, and each later than the one before, so that it heads the log.
        self.moment = datetime.now(ZONE) - (timedelta(days=4) if options.backdated else timedelta(hours=3))

    def person(self, name: str) -> serving.Visitor:
        if name not in self.people:
            self.people[name] = serving.Visitor(self.port, "en", timeout=600).sign_in(name, latency_data.PASSWORD)
        return self.people[name]

    def series(self, sample: Callable[[], float], most: int = 0) -> list[float]:
        found: list[float] = []
        deadline = time.monotonic() + self.seconds
        while len(found) < (most or self.samples) and (time.monotonic() < deadline or len(found) < FEWEST):
            found.append(sample())
        return found

    def measure(self, case: Case) -> Timing:
        number = CASES.index(case) % len(self.stations)
        ids, writer = self.stations[number], self.person(f"station{number}")
        reader = writer if case.who == "station" else self.person(case.who)
        kind, path = "empty" if case.short else "full", case.path.format(**ids)
        typed, shown = {"part_0": str(ids[f"{kind}_part"]), "progress": case.progress}, ""
        writes = self._writes(writer, ids["asset"], typed)
        if case is SAVING:
            return Timing(next(writes)[1].seconds, [], self.series(lambda: next(writes)[1].seconds))

        def read(address: str = path) -> float:
            nonlocal shown
            page = reader.get(address)
            if page.status != 200:
                raise RuntimeError(f"status {page.status}.")
            shown = page.text
            return page.seconds

        def read_after_write() -> float:
            before, (description, saved) = shown, next(writes)
            seconds = read(saved.location if "{record}" in case.path else path)
            write = Write(description, saved.location, ids[f"{kind}_line"], typed["component"], before, shown)
            if case.shows and not case.shows(write):
                raise RuntimeError(f"stale: it does not show the failure at {saved.location}.")
            return seconds

        cold = read()
        # Where the page lists components, the failure must be of one that is on its first sheet.
        offered = serving.Form(writer.get(f"/log/new/?asset={ids['asset']}").text).choices["component"]
        typed["component"] = next(
            each for each in [*re.findall(r"/lives/(\d+)/", shown), *offered] if each and each in offered
        )
        # Each worker compiles its templates on first use.
        self.series(read, WARM_UP if cold < 2 else 1)
        return Timing(cold, self.series(read), self.series(read_after_write))

    def _writes(
        self, writer: serving.Visitor, asset: int, chosen: dict[str, str]
    ) -> Iterator[tuple[str, serving.Page]]:
        values: dict[str, str] = {}
        while True:
            # A new form tells of the repairs that are still open, which the person would otherwise be asked about.
            if not values or chosen["progress"] != "closed":
                path, values = writer.failure_form(asset, "", **chosen)
            self.moment += timedelta(seconds=4)
            description = f"Падає тиск (benchmark {self.moment:%d%H%M%S})"
            typed = {
                "description": description,
                "started": f"{self.moment:%d.%m.%Y %H:%M:%S}",
                "restored": f"{self.moment + timedelta(seconds=2):%d.%m.%Y %H:%M:%S}",
            }
            saved = writer.post(path, values | typed)
            if saved.status != 302:
                raise RuntimeError(f"A failure was not saved: status {saved.status}.")
            yield description, saved


def run(database: str, size: str, cases: list[Case], options: argparse.Namespace) -> Results:
    results = Results()
    with latency_data.copy_of(options.keep, database, size) as site:
        stations = site.furnish()
        with serving.Server(site.folder, site.url) as server:
            results.warming = _until_idle(server)
            bench = Bench(server.port, stations, options)
            for case in cases:
                try:
                    timing = results.timings[case] = bench.measure(case)
                except (RuntimeError, LookupError, OSError) as error:
                    raise SystemExit(f"{NAMES[database]}, {size}, {case.label}: {error}\n{server.log}") from None
                print(f"{NAMES[database]}, {size}, {case.label}: {_ms(p95(timing.written))} ms", file=sys.stderr)
            if NATIONAL in cases:
                results.bare = [site.bare_aggregate() for _ in range(FEWEST)]
            results.peak_mb = max(map(_peak_mb, server.worker_pids))
    return results


def _until_idle(server: serving.Server) -> float:
    """Seconds for which a new server fills its cache in the background."""

    def ticks() -> int:
        stats = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in server.worker_pids)
        return sum(int(stat[11]) + int(stat[12]) for stat in stats)

    start, before = time.monotonic(), -100
    while (now := ticks()) > before + 5 and time.monotonic() < start + 300:
        before = now
        time.sleep(IDLE_SECONDS)
    return time.monotonic() - start - IDLE_SECONDS


def _peak_mb(pid: int) -> float:
    """Resident, with what it shares with the other workers. Linux only."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


def p95(seconds: list[float]) -> float:
    """By nearest rank: the second slowest of 20, and the slowest of fewer."""
    return sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1]


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f}"


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def _row(case: Case, timing: Timing, small: Timing | None) -> list[str]:
    series = [each for each in (timing.warm, timing.written) if each]
    row = [case.label, _ms(timing.cold), _ms(p95(timing.warm)) if timing.warm else "—", _ms(p95(timing.written))]
    row += [str(min(map(len, series))), "yes" if case.shows else "—"]
    row.append(f"{case.target:,}: {_verdict(1000 * max(map(p95, series)) <= case.target)}")
    if not small:
        return [*row, "—"]
    pairs = (timing.warm, small.warm), (timing.written, small.written)
    growth = max(statistics.median(large) / statistics.median(little) for large, little in pairs if large)
    return [*row, f"{growth:.2f}: {_verdict(growth <= GROWTH)}"]


def report(database: str, by_size: dict[str, Results]) -> Iterator[str]:
    size = "country" if "country" in by_size else "region"
    results, small = by_size[size], by_size["region"].timings if len(by_size) > 1 else {}
    yield f"\n### {NAMES[database]}, {size} size\n"
    yield f"| Page | First | Warm | After a write | Samples | Write seen | Target | Country ÷ region ≤ {GROWTH} |"
    yield "|---|--:|--:|--:|--:|---|---|---|"
    for case, timing in results.timings.items():
        yield f"| {' | '.join(_row(case, timing, small.get(case)))} |"
    yield ""
    if results.bare:
        national, bare = results.timings[NATIONAL], statistics.median(results.bare)
        warm, written = p95(national.warm) / bare, p95(national.written) / bare
        yield (
            f"- The bare aggregate takes {_ms(bare)} ms (median). The national dashboard takes {warm:.1f}× that warm "
            f"and {written:.1f}× after a write; at most {OVER_BARE}×: {_verdict(max(warm, written) <= OVER_BARE)}."
        )
    yield f"- With an empty cache, the server worked in the background for about {results.warming:.0f} s first."
    peak = results.peak_mb
    yield f"- The largest worker peaked at {peak:.0f} MB; under {WORKER_MB} MB: {_verdict(peak < WORKER_MB)}."


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the data here, or reuse what is here")
    parser.add_argument("--database", choices=NAMES, help="default: both")
    parser.add_argument("--size", choices=latency_data.REGIONS, help="default: both")
    parser.add_argument(
        "--pages", type=re.compile, default="", metavar="REGEX", help="such as 'station: kit|dashboard'"
    )
    parser.add_argument("--samples", type=int, default=20, help=f"of each series, up to {MOST}; default: 20")
    parser.add_argument("--seconds", type=float, default=10, help=f"a series stops then, if it has {FEWEST} samples")
    parser.add_argument("--backdated", action="store_true", help="log failures of four days ago, not of today")
    options = parser.parse_args()
    if not 1 <= options.samples <= MOST:
        parser.error(f"--samples must be from 1 to {MOST}")
    options.cases = [case for case in CASES if options.pages.search(case.label)]
    if not options.cases:
        parser.error(f"--pages matches none of: {'; '.join(case.label for case in CASES)}")
    return options


def main() -> None:
    options = _options()
    # Leave by an exception, so that the server and the cluster are stopped.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    with ExitStack() as stack:
        if not options.keep:
            options.keep = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hotovnist-latency-")))
            options.keep.chmod(0o711)  # PostgreSQL may run as another user
        options.keep = options.keep.resolve()
        options.keep.mkdir(parents=True, exist_ok=True)
        print(f"{scratch.machine()}. Milliseconds at the 95th percentile; the ratio is the larger of the medians' two.")
        for database in [options.database] if options.database else NAMES:
            by_size = {}
            for size in [options.size] if options.size else latency_data.REGIONS:
                # The smaller size is there to compare a station's pages with.
                compared = size == "region" and not options.size
                if cases := [case for case in options.cases if case.who == "station" or not compared]:
                    by_size[size] = run(database, size, cases, options)
            print("\n".join(report(database, by_size)), flush=True)


if __name__ == "__main__":
    main()
