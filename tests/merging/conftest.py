import pytest

from apps.operations.backups.loading import unbalanced_lines


@pytest.fixture(autouse=True)
def _ledger_balances(db):
    yield
    assert unbalanced_lines() == []


@pytest.fixture
def load(db, tmp_path, command):
    def run(text, *options):
        (path := tmp_path / "file.csv").write_text(text, "utf-8")
        return command("import", path, *options)

    return run
