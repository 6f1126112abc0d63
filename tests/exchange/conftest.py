import csv
import io

import pytest

from apps.exchange.importing import import_file
from apps.exchange.options import Options
from tests import make
from tests.exchange.visitor import Visitor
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


@pytest.fixture
def officer(cast, client):
    """At ST-1, which holds the assets 1052 and 00417. The neighbour holds 1053."""
    for unit, number in ((cast.station, "1052"), (cast.station, "00417"), (cast.neighbour, "1053")):
        make.asset(unit, number=number)
    return Visitor(client, cast.officer)
