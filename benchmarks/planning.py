"""Seconds and memory to plan a region of 5,000 kit lines, from the stored records to the page.

python -m benchmarks.planning
"""

import re
import shutil
import statistics
import time
from pathlib import Path

from . import country, scratch

LINES, REPEATS = 5000, 5
QUESTIONS = ("", "sufficiency=0.95", "budget=5000000", "target=0.998")


def main() -> None:
    with scratch.installation() as data:
        from django.test import Client

        from apps.units.models import Unit, User

        country.build(1, LINES)
        client = Client(headers={"host": "localhost", "accept-language": "en"})
        client.force_login(User.objects.create_superuser("benchmark"))
        region = Unit.objects.get(code=country.region_code(1))

        def timed(question: str, kept: bool) -> float:
            if not kept:
                shutil.rmtree(data / "cache", ignore_errors=True)
            start = time.perf_counter()
            page = client.get(f"/units/{region.pk}/plan/?{question}")
            if '<p class="answer">' not in page.text:
                raise SystemExit(f"{question}: no plan, status {page.status_code}")
            return time.perf_counter() - start

        print(f"{LINES:,} lines, {country.RECORDS:,} records; SQLite; medians of {REPEATS}; {scratch.machine()}")
        print("| Question | Forecast kept, s | Nothing kept, s | Peak memory, MB |\n|---|---|---|---|")
        for question in QUESTIONS:
            Path("/proc/self/clear_refs").write_text("5")
            cold, warm = (statistics.median(timed(question, kept) for _ in range(REPEATS)) for kept in (False, True))
            peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6
            print(f"| {question or 'recommended'} | {warm:.2f} | {cold:.2f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
