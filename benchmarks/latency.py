"""How long a country's pages take through gunicorn right after a write, as ratios within the run. Linux only.

python -m benchmarks.latency [--keep FOLDER] [--database sqlite|postgres] [--pages REGEX] [--samples N]

One person asks at a time. A page that does not show the failure logged just before it fails the run.
"""

import argparse
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from . import latency_data, scratch, serving, workers
from .latency_data import DATABASES
from .latency_pages import CASES, COMMON, RARE, SAVING, Case, Write

STATION_YARDSTICKS, REGION_YARDSTICKS, NATION_OVER_REGION, RARE_OVER_COMMON, WORKER_MB = 1, 3, 3, 2, 400
ZONE = ZoneInfo("Europe/Kyiv")
MOST_SAMPLES, WARM_UP, LONGEST_WAIT = 20, 2, 900
# Asks once, and gives the seconds that it took.
Sample = Callable[[], float]


class Timing(NamedTuple):
    """Median seconds, by level and for the yardstick, and the largest worker's peak."""

    seconds: dict[str, float]
    peak_mb: float


class Bench:
    def __init__(self, port: int, stations: list[dict[str, int]], backdated: bool) -> None:
        self.port, self.stations = port, stations
        self.people: dict[str, serving.Visitor] = {}
        self.earlier = timedelta(days=4 * backdated)

    def person(self, name: str) -> serving.Visitor:
        if name not in self.people:
            self.people[name] = serving.Visitor(self.port, "en", timeout=600).sign_in(name, latency_data.PASSWORD)
        return self.people[name]

    def sampler(self, case: Case, level: str) -> Sample:
        """Each sample logs a failure, and then times the page."""
        number = CASES.index(case) % len(self.stations)
        ids, writer = self.stations[number], self.person(f"station{number}")
        reader = writer if level == "station" else self.person(level)
        kind, path = "empty" if case.short else "full", case.address(level, ids)
        typed = {"part_0": str(ids[f"{kind}_part"]), "component": str(ids["component"]), "progress": case.progress}
        writes = self._writes(writer, ids["asset"], typed, case.word)
        if case is SAVING:
            return lambda: next(writes)[1].seconds
        # The first asking may fill the cache, and each worker compiles its templates on first use.
        for _each in range(WARM_UP):
            shown = _read(reader, path).text
        if case.shows and (listed := re.findall(r"/lives/(\d+)/", shown)):
            # The failure must be of a component that is on the page's first sheet.
            offered = serving.Form(writer.get(f"/log/new/?asset={ids['asset']}").text).choices["component"]
            typed["component"] = next((each for each in listed if each in offered), typed["component"])
        shows = case.shows if level in case.shown_at else None

        def sample() -> float:
            before = _read(reader, path).text if shows else ""
            description, saved = next(writes)
            page = _read(reader, saved.location if "{record}" in case.path else path)
            write = Write(description, saved.location, ids[f"{kind}_line"], typed["component"], before, page.text)
            if shows and not shows(write):
                raise RuntimeError(f"stale for the {level}: it does not show the failure at {saved.location}.")
            return page.seconds

        return sample

    def _writes(
        self, writer: serving.Visitor, asset: int, chosen: dict[str, str], word: str
    ) -> Iterator[tuple[str, serving.Page]]:
        values: dict[str, str] = {}
        while True:
            # A new form tells of the repairs that are still open, which the person would otherwise be asked about.
            if not values or chosen["progress"] != "closed":
                path, values = writer.failure_form(asset, "", **chosen)
            # After the generator's last record, so that it heads the log.
            moment = datetime.now(ZONE) - self.earlier - timedelta(seconds=2)
            description = f"Падає тиск ({word} {moment:%H.%M.%S.%f})"
            typed = {
                "description": description,
                "started": f"{moment:%d.%m.%Y %H:%M:%S}",
                "restored": f"{moment + timedelta(seconds=1):%d.%m.%Y %H:%M:%S}",
            }
            saved = writer.post(path, values | typed)
            if saved.status != 302:
                raise RuntimeError(f"A failure was not saved: status {saved.status}.")
            yield description, saved


def _read(reader: serving.Visitor, path: str) -> serving.Page:
    """A page that shows progress first is timed to its end."""
    started = time.perf_counter()
    page = first = reader.get(path)
    while page.status == 202 and time.perf_counter() - started < LONGEST_WAIT:
        time.sleep(0.5)
        page = reader.get(path)
    if page.status != 200:
        raise RuntimeError(f"{path} answered {page.status}.")
    return page if page is first else replace(page, seconds=time.perf_counter() - started)


def run(database: str, options: argparse.Namespace, problems: list[str]) -> dict[Case, Timing]:
    timings = {}
    with latency_data.fresh_copy(options.keep, database) as site:
        stations = site.furnish()
        with serving.Server(site.folder, site.url) as server:
            seconds, megabytes = workers.until_idle(server), workers.peak_mb(server)
            print(f"\n{DATABASES[database]}: a new server worked for {seconds:.0f} s, in {megabytes:.0f} MB.\n")
            bench = Bench(server.port, stations, options.backdated)
            for case in options.cases:
                workers.forget_peaks(server)
                try:
                    # What is compared takes turns, so that the machine's drift falls on all alike.
                    samples = {level: bench.sampler(case, level) for level in case.levels}
                    samples["yardstick"] = scratch.yardstick
                    rounds = [[sample() for sample in samples.values()] for _each in range(options.samples)]
                except (RuntimeError, LookupError, OSError) as error:
                    problems.append(f"{DATABASES[database]}, {case.name}: {error}")
                    continue
                medians = map(statistics.median, zip(*rounds, strict=True))
                timings[case] = Timing(dict(zip(samples, medians, strict=True)), workers.peak_mb(server))
                print(_row(case, timings[case]), file=sys.stderr)
    return timings


def _against(value: float, most: float, places: int = 1) -> str:
    return f"{value:.{places}f}" if value <= most else f"**{value:.{places}f}**"


def _row(case: Case, timing: Timing) -> str:
    seconds = timing.seconds
    cells = [case.name, _against(seconds["station"] / seconds["yardstick"], STATION_YARDSTICKS, 2), "", ""]
    if "region" in seconds:
        cells[2] = _against(seconds["region"] / seconds["yardstick"], REGION_YARDSTICKS)
        cells[3] = _against(seconds["nation"] / seconds["region"], NATION_OVER_REGION)
    return f"| {' | '.join(cells)} | {_against(timing.peak_mb, WORKER_MB, 0)} |"


def report(timings: dict[Case, Timing]) -> Iterator[str]:
    yield "| Page | Station, yardsticks | Region, yardsticks | Nation ÷ region | Worker, MB |\n|---|--:|--:|--:|--:|"
    yield f"| At most | {STATION_YARDSTICKS} | {REGION_YARDSTICKS} | {NATION_OVER_REGION} | {WORKER_MB} |"
    yield from (_row(case, timing) for case, timing in timings.items())
    if RARE in timings and COMMON in timings:
        ratio = _against(timings[RARE].seconds["nation"] / timings[COMMON].seconds["nation"], RARE_OVER_COMMON)
        yield f"\nIn the national log, a rare word takes {ratio} times a common one (at most {RARE_OVER_COMMON})."


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    latency_data.add_options(parser)
    parser.add_argument("--pages", default="", metavar="REGEX", help="such as 'kits|dashboard'")
    parser.add_argument("--samples", type=int, default=7, help=f"of each page, up to {MOST_SAMPLES}; default: 7")
    parser.add_argument("--backdated", action="store_true", help="log failures of four days ago, not of today")
    options = parser.parse_args()
    if not 1 <= options.samples <= MOST_SAMPLES:
        parser.error(f"--samples must be from 1 to {MOST_SAMPLES}")
    options.cases = [case for case in CASES if re.search(options.pages, case.name, re.IGNORECASE)]
    if not options.cases:
        parser.error(f"--pages matches none of: {'; '.join(case.name for case in CASES)}")
    return options


def main() -> None:
    options, problems = _options(), list[str]()
    with latency_data.kept_in(options.keep) as options.keep:
        print(f"{scratch.machine()}. Medians of {options.samples}; misses are bold.")
        for database in [options.database] if options.database else DATABASES:
            print("\n".join(report(run(database, options, problems))), flush=True)
    if problems:
        raise SystemExit("\n".join(problems))


if __name__ == "__main__":
    main()
