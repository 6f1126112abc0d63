"""Seconds to plan a region of 5,000 kit lines, from the stored records to the page.

python -m benchmarks.planning
"""

import resource
import statistics
import time

from . import country, scratch

LINES, REPEATS = 5000, 5
QUESTIONS = ("", "sufficiency=0.95", "budget=5000000", "target=0.998")


def main() -> None:
    with scratch.installation():
        from django.test import Client

        from apps.units.models import Unit, User

        country.build(1, LINES)
        client = Client(headers={"host": "localhost", "accept-language": "en"})
        client.force_login(User.objects.create_superuser("benchmark"))
        region = Unit.objects.get(code=country.region_code(1))
        print(f"{LINES:,} lines, {country.RECORDS:,} records; SQLite; {REPEATS} runs; {scratch.machine()}")
        for question in QUESTIONS:
            seconds = []
            for _run in range(REPEATS):
                start = time.perf_counter()
                page = client.get(f"/units/{region.pk}/plan/?{question}")
                seconds.append(time.perf_counter() - start)
            answer = page.text.partition('<p class="answer">')[2].partition("</p>")[0]
            if not answer:
                raise SystemExit(f"{question}: no plan, status {page.status_code}")
            print(f"{question or 'recommended':18} median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s. {answer}")


if __name__ == "__main__":
    main()
