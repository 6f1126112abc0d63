"""How long pages take through gunicorn, warm and right after a write, on both databases and at both sizes.

python -m benchmarks.latency [--keep FOLDER] [--database sqlite|postgres] [--size region|country] [--pages REGEX]

One person asks at a time. A page that does not show the failure logged just before it ends the run with an error.
"""

import argparse
import math
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from . import latency_data, scratch, serving, workers
from .latency_data import DATABASES
from .latency_pages import CASES, NATIONAL, SAVING, Case, Write

GROWTH, OVER_BARE, WORKER_MB = 1.5, 3, 400
ZONE = ZoneInfo("Europe/Kyiv")
FEWEST, MOST, WARM_UP = 5, 80, 3
# Asks once, and gives the seconds that it took.
Sample = Callable[[], float]


@dataclass
class Timing:
    cold: float
    warm: list[float]
    written: list[float]


class Probe(NamedTuple):
    """One page on one server, ready to be timed. Saving has no `warm`."""

    cold: float
    warm: Sample | None
    written: Sample


@dataclass
class Results:
    timings: dict[Case, Timing] = field(default_factory=dict)
    bare: list[float] = field(default_factory=list)
    peak_mb: float = 0
    warming: float = 0


class Bench:
    def __init__(self, port: int, stations: list[dict[str, int]], backdated: bool) -> None:
        self.port, self.stations = port, stations
        self.people: dict[str, serving.Visitor] = {}
        # After the generator's last record, and each later than the one before, so that it heads the log.
        self.moment = datetime.now(ZONE) - (timedelta(days=4) if backdated else timedelta(hours=3))

    def person(self, name: str) -> serving.Visitor:
        if name not in self.people:
            self.people[name] = serving.Visitor(self.port, "en", timeout=600).sign_in(name, latency_data.PASSWORD)
        return self.people[name]

    def probe(self, case: Case) -> Probe:
        number = CASES.index(case) % len(self.stations)
        ids, writer = self.stations[number], self.person(f"station{number}")
        reader = writer if case.who == "station" else self.person(case.who)
        kind, path = "empty" if case.short else "full", case.path.format(**ids)
        typed, shown = {"part_0": str(ids[f"{kind}_part"]), "progress": case.progress}, ""
        writes = self._writes(writer, ids["asset"], typed)
        if case is SAVING:
            return Probe(next(writes)[1].seconds, None, lambda: next(writes)[1].seconds)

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
        for _each in range(WARM_UP):
            read()
        return Probe(cold, read, read_after_write)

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


def in_turn(samples: dict[str, Sample], options: argparse.Namespace) -> dict[str, list[float]]:
    """What is to be compared takes turns, so that the machine's drift falls on all alike."""
    rounds: list[list[float]] = []
    deadline = time.monotonic() + options.seconds
    while samples and len(rounds) < options.samples and (time.monotonic() < deadline or len(rounds) < FEWEST):
        rounds.append([sample() for sample in samples.values()])
    return dict(zip(samples, map(list, zip(*rounds, strict=True)), strict=True))


def run(database: str, sizes: list[str], options: argparse.Namespace) -> dict[str, Results]:
    results, servers, benches = {size: Results() for size in sizes}, {}, {}
    with latency_data.copies(options.keep, database, sizes) as sites, ExitStack() as stack:
        for size, site in sites.items():
            stations = site.furnish()
            servers[size] = server = stack.enter_context(serving.Server(site.folder, site.url))
            results[size].warming = workers.until_idle(server)
            benches[size] = Bench(server.port, stations, options.backdated)
        largest = sizes[-1]
        for case in options.cases:
            bare = {"bare": sites[largest].bare_aggregate} if case is NATIONAL else {}
            try:
                # The smaller size is there to compare a station's pages with.
                probes = {size: benches[size].probe(case) for size in (sizes if case.who == "station" else [largest])}
                warm = in_turn({size: each.warm for size, each in probes.items() if each.warm} | bare, options)
                written = in_turn({size: each.written for size, each in probes.items()} | bare, options)
            except (RuntimeError, LookupError, OSError) as error:
                logs = "\n".join(server.log for server in servers.values())
                raise SystemExit(f"{DATABASES[database]}, {case.label}: {error}\n{logs}") from None
            for size, each in probes.items():
                results[size].timings[case] = Timing(each.cold, warm.get(size, []), written[size])
            results[largest].bare += warm.get("bare", []) + written.get("bare", [])
            print(f"{DATABASES[database]}, {case.label}: {_ms(p95(written[largest]))} ms", file=sys.stderr)
        for size, server in servers.items():
            results[size].peak_mb = workers.peak_mb(server)
    return results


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
    yield f"\n### {DATABASES[database]}, {size} size\n"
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
    latency_data.add_options(parser)
    parser.add_argument("--size", choices=latency_data.REGIONS, help="default: both")
    parser.add_argument(
        "--pages", type=re.compile, default="", metavar="REGEX", help="such as 'station: kit|dashboard'"
    )
    parser.add_argument("--samples", type=int, default=20, help=f"of each series, up to {MOST}; default: 20")
    parser.add_argument("--seconds", type=float, default=20, help=f"a series stops then, if it has {FEWEST} samples")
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
    with latency_data.kept_in(options.keep) as options.keep:
        print(f"{scratch.machine()}. Milliseconds at the 95th percentile; the ratio is the larger of the medians' two.")
        for database in [options.database] if options.database else DATABASES:
            by_size = run(database, [options.size] if options.size else list(latency_data.REGIONS), options)
            print("\n".join(report(database, by_size)), flush=True)


if __name__ == "__main__":
    main()
