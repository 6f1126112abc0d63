import json

import pytest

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


@pytest.fixture
def report(command):
    return lambda *arguments: json.loads(command("report", *arguments, "--json"))
