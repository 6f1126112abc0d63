"""Fail if a test ran in none of the given runs.

    python -m tools.skipped REPORT.xml ...

The reports are pytest's --junitxml. Only tests of the public data, which no checkout has, may be skipped everywhere.
"""

import sys
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

EXCUSE = "../shared"


def never_ran(reports: Iterable[Path]) -> dict[str, str]:
    """The reason for each such test."""
    ran, skipped = set(), {}
    for report in reports:
        for case in ElementTree.parse(report).iter("testcase"):
            name, skip = f"{case.get('classname')}::{case.get('name')}", case.find("skipped")
            if skip is None:
                ran.add(name)
            else:
                skipped[name] = skip.get("message", "")
    return {name: reason for name, reason in skipped.items() if name not in ran and EXCUSE not in reason}


if __name__ == "__main__":
    found = never_ran(map(Path, sys.argv[1:]))
    sys.exit("\n".join(f"Never ran: {name}: {reason}" for name, reason in found.items()) or None)
