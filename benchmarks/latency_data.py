"""The installations that the benchmarks of pages serve: built once, and copied afresh for each run."""

import argparse
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from tools.postgres import Cluster

from . import country, serving

DATABASES = {"sqlite": "SQLite", "postgres": "PostgreSQL"}
REGIONS = {"region": 1, "country": country.REGIONS}
# Pages take turns among these, so that the benchmark's own failures do not swell one station's log.
STATIONS = 5
PASSWORD = "fictional"
_FILE, _COPY = "hotovnist.sqlite3", "run"


@dataclass(frozen=True)
class Installation:
    folder: Path
    url: str | None = None

    def run(self, *arguments: str) -> str:
        environment = serving.environment(self.folder, self.url)
        done = subprocess.run(
            [sys.executable, *arguments], cwd=serving.ROOT, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"{' '.join(arguments)} failed:\n{done.stderr}")
        return done.stdout

    def bring_up_to_date(self) -> None:
        """Kept data may be older than the code, and every copy of it would be upgraded and indexed anew."""
        self.run("manage.py", "migrate")
        self.run("manage.py", "shell", "--command", "from apps.failures import search; search.catch_up()")

    def furnish(self) -> list[dict[str, int]]:
        """Adds the people, and gives the ids that each station's addresses need."""
        stations: list[dict[str, int]] = json.loads(self.run("-m", "benchmarks.latency_data"))
        return stations


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the data here, or reuse what is here")
    parser.add_argument("--database", choices=DATABASES, help="default: both")


@contextmanager
def kept_in(folder: Path | None) -> Iterator[Path]:
    """Without a folder, a temporary one."""
    # Leave by an exception, so that the server and the cluster are stopped.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    with ExitStack() as stack:
        if not folder:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hotovnist-latency-")))
            folder.chmod(0o711)  # PostgreSQL may run as another user
        folder.mkdir(parents=True, exist_ok=True)
        yield folder.resolve()


@contextmanager
def fresh_copy(keep: Path, database: str, size: str = "country") -> Iterator[Installation]:
    """Builds what `keep` lacks. A copy has no cache, and what is logged in it is thrown away."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=keep, prefix="run-")))
        if database == "postgres":
            cluster = stack.enter_context(Cluster(durable=True, keep=keep / "postgres"))
            made = _postgres_copy(keep, size, folder, cluster)
            stack.callback(cluster.drop_database, _COPY)
        else:
            made = _sqlite_copy(keep, size, folder)
        # Or the copy would still be going to disk while pages are timed.
        os.sync()
        yield made


def _sqlite_copy(keep: Path, size: str, folder: Path) -> Installation:
    with (
        closing(sqlite3.connect(_sqlite(keep, size).folder / _FILE)) as kept,
        closing(sqlite3.connect(folder / _FILE)) as copy,
    ):
        kept.backup(copy)
    return Installation(folder)


def _postgres_copy(keep: Path, size: str, folder: Path, cluster: Cluster) -> Installation:
    _fill_postgres(keep, size, cluster)
    Installation(folder, cluster.url_of(size)).bring_up_to_date()
    cluster.drop_database(_COPY)
    url = cluster.create_database(_COPY, template=size)
    _execute(url, "CHECKPOINT")
    return Installation(folder, url)


def _sqlite(keep: Path, size: str) -> Installation:
    folder, draft = keep / f"sqlite-{size}", keep / "building"
    if not folder.exists():
        print(f"Building the {size}…", file=sys.stderr)
        shutil.rmtree(draft, ignore_errors=True)
        Installation(draft).run("-m", "benchmarks.country", str(REGIONS[size]))
        draft.rename(folder)
    Installation(folder).bring_up_to_date()
    return Installation(folder)


def _fill_postgres(keep: Path, size: str, cluster: Cluster) -> None:
    if (filled := keep / "postgres" / f"{size}.filled").exists():
        return
    source = _sqlite(keep, size)
    print(f"Restoring the {size} to PostgreSQL…", file=sys.stderr)
    cluster.drop_database(size)
    url = cluster.create_database(size)
    with tempfile.TemporaryDirectory(dir=keep) as folder:
        backup = str(Path(folder) / "backup.zip")
        source.run("manage.py", "backup", backup)
        Installation(Path(folder), url).run("manage.py", "restore", backup)
    _execute(url, "VACUUM ANALYZE")
    filled.touch()


def _execute(url: str, statement: str) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement.encode())


def _furnish() -> Iterator[dict[str, int]]:
    from django.contrib.auth.hashers import make_password

    from apps.equipment.models import Asset
    from apps.spares import ledger
    from apps.spares.models import KitLine
    from apps.units.models import Grant, Role, Unit, User

    password = make_password(PASSWORD)

    def staffed(code: str, username: str) -> int:
        unit = Unit.objects.get(code=code)
        Grant.objects.create(
            user=User.objects.create(username=username, password=password), unit=unit, role=Role.OFFICER
        )
        return unit.pk

    above = {"region": staffed(country.region_code(1), "region"), "nation": staffed(country.COUNTRY, "nation")}
    for number in range(STATIONS):
        station = staffed(country.station_code(1, number), f"station{number}")
        asset = Asset.objects.filter(unit=station).exclude(records__is_open=True)[0]
        lines = KitLine.objects.filter(kit__unit=station, part__types=asset.type).order_by("part__sort_key")
        full, empty = lines[:2]
        ledger.stocktake(full, 900, None)
        ledger.stocktake(empty, 0, None)
        yield above | {
            "station": station,
            "asset": asset.pk,
            "type": asset.type_id,
            "component": asset.type.components.earliest("pk").pk,
            "record": asset.records.latest("started").pk,
            "full_line": full.pk,
            "full_part": full.part_id,
            "empty_line": empty.pk,
            "empty_part": empty.part_id,
        }


if __name__ == "__main__":
    if not Path(os.environ.get("HOTOVNIST_DATA", "")).name.startswith("run-"):
        raise SystemExit("This is a step of `python -m benchmarks.latency`.")
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    from apps.core.commands import prepare_database

    prepare_database()
    print(json.dumps(list(_furnish())))
