import csv
import io

import pytest

from apps.exchange.importing import import_file
from apps.exchange.options import Options
from tests.shared import EXAMPLES

PEOPLE = EXAMPLES / "saved-by-people"


@pytest.fixture
def load(db):
    """Import text or bytes and return the outcome."""

    def run(content, user=None, **options):
        data = content.encode() if isinstance(content, str) else content
        return import_file(data, "file.csv", Options(**options), user)

    return run


@pytest.fixture
def exported(command):
    """The chosen columns of an export."""

    def run(kind, *columns):
        rows = csv.DictReader(io.StringIO(command("export", kind)))
        return [tuple(row[name] for name in columns) if len(columns) > 1 else row[columns[0]] for row in rows]

    return run


@pytest.fixture
def station(command):
    """DPRCH-7 with the assets 00417, 1052 and МП-3."""
    command("import", PEOPLE / "units.csv")
    command("import", PEOPLE / "assets.csv")


def places(outcome):
    return [(problem.row, problem.column) for problem in outcome.problems]
