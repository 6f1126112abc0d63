import json

import pytest

from apps.analysis.engine import Analysis, Period, Scope
from tests import make
from tests.shared import EXAMPLES

KINDS = ("units", "assets", "readings", "kits", "records")


@pytest.fixture
def example(command):
    """Import one of the example folders."""

    def load(name):
        for path in (EXAMPLES / name / f"{kind}.csv" for kind in KINDS):
            if path.exists():
                command("import", path)

    return load


def analyse(unit, first="2023-01-01", last="2023-12-31", emergency=False):
    scope = Scope(unit)
    return Analysis(scope, Period.chosen(scope, make.day(first), make.day(last)), emergency)


@pytest.fixture
def station(db):
    return make.unit("ST", make.unit("REG", log_start="2020-01-01"))


@pytest.fixture
def report(command):
    return lambda *arguments: json.loads(command("report", *arguments, "--json"))
