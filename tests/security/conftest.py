import logging
from types import SimpleNamespace

import pytest

from apps.core import logs
from apps.units.accounts import sessions


@pytest.fixture
def log(tmp_path):
    """Returns what has been written, by the handler and the formatter that a server uses."""
    handler = logs.DailyFiles(tmp_path / "logs")
    handler.setFormatter(logs.SafeLines())
    logging.getLogger().addHandler(handler)
    yield lambda: "".join(path.read_text(encoding="utf-8") for path in sorted(handler.folder.glob("*.log")))
    logging.getLogger().removeHandler(handler)


@pytest.fixture
def wait(monkeypatch):
    """Moves the sessions' clock forward."""
    state = SimpleNamespace(now=sessions.now())
    monkeypatch.setattr(sessions, "now", lambda: state.now)

    def forward(minutes):
        state.now += 60 * minutes

    return forward
