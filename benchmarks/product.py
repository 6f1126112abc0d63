"""Driving the product's commands in this process, as a user would from a terminal."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from django.core.management import call_command

SHARED = Path(__file__).resolve().parents[2] / "shared"
KINDS = ("units", "assets", "kits", "records")


def run(*arguments: object) -> str:
    call_command(*map(str, arguments), stdout=(printed := io.StringIO()))
    return printed.getvalue()


def ask(*arguments: object) -> Any:
    return json.loads(run(*arguments, "--json"))


def write(folder: Path, **tables: Iterable[Sequence[object]]) -> None:
    """One import file for each kind, from its rows with the header first."""
    for kind, rows in tables.items():
        with (folder / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)


def load(folder: Path) -> None:
    for kind in KINDS:
        run("import", folder / f"{kind}.csv")
