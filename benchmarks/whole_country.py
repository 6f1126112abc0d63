"""Time and memory of the pages that analyse every record of a country at once, through gunicorn. Linux only.

python -m benchmarks.whole_country [--keep FOLDER] [--database sqlite|postgres] [--pages REGEX]
"""

import argparse
import re
from pathlib import Path

from . import latency_data, scratch, serving, workers

PAGES = {
    "state of the fleet": "state/",
    "readiness": "readiness/",
    "kits": "kits/",
    "lives": "lives/",
    "ageing": "ageing/",
    "comparing types": "compare/",
    "what if": "what-if/",
    "plan": "plan/",
    "new norms": "norms/",
    "supply times": "supply-times/",
    "documents": "documents/",
    "daily state": "documents/state/",
    "readiness report": "documents/readiness/",
}


def measure(keep: Path, database: str, wanted: re.Pattern[str]) -> None:
    with latency_data.copies(keep, database, ["country"]) as sites:
        site = sites["country"]
        top = site.furnish()[0]["nation"]
        with serving.Server(site.folder, site.url) as server:
            workers.until_idle(server)
            reader = serving.Visitor(server.port, "en", timeout=600).sign_in("nation", latency_data.PASSWORD)
            print(f"\n### {latency_data.DATABASES[database]}\n\n| Page | Seconds | Worker's peak, MB |\n|---|--:|--:|")
            for name in filter(wanted.search, PAGES):
                workers.forget_peaks(server)
                page = reader.get(f"/units/{top}/{PAGES[name]}")
                if page.status != 200:
                    raise SystemExit(f"{name}: status {page.status}.\n{server.log}")
                print(f"| {name} | {page.seconds:.1f} | {workers.peak_mb(server):,.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    latency_data.add_options(parser)
    parser.add_argument("--pages", type=re.compile, default="", metavar="REGEX", help="such as 'kits|lives'")
    options = parser.parse_args()
    with latency_data.kept_in(options.keep) as keep:
        print(scratch.machine())
        for database in [options.database] if options.database else latency_data.DATABASES:
            measure(keep, database, options.pages)


if __name__ == "__main__":
    main()
