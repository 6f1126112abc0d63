"""Freeze a small database, its backup and the public interface, which every later version is tested against.

python -m tools.release_sample [--replace]     writes tests/releases/VERSION/
"""

import argparse
import gzip
import json
import shutil
import sys
import tomllib
from importlib import import_module
from pathlib import Path

from benchmarks import scratch

ROOT = Path(__file__).resolve().parents[1]


def _modules() -> list[str]:
    """Those that can be imported without effect: no migration, and not the WSGI entry."""
    paths = (path.relative_to(ROOT) for package in ("apps", "config") for path in (ROOT / package).rglob("*.py"))
    names = (".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in paths)
    return sorted(name for name in names if ".migrations" not in name and name != "config.wsgi")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replace", action="store_true", help="only for a version that nobody has been given")
    replace = parser.parse_args().replace
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    folder = ROOT / "tests" / "releases" / version
    if folder.exists() and not replace:
        sys.exit(f"{folder} exists. Raise the version in pyproject.toml, or add --replace.")
    with scratch.installation() as data:
        from django.conf import settings
        from django.core.management import call_command
        from django.db import connection
        from django.test import override_settings

        from apps.operations.backups import saving, tables

        # The tests' builders; mypy does not follow an import by name into them.
        sample = import_module("tests.releases.sample")
        settings.SECRET_KEY = sample.SECRET_KEY
        sample.fill()
        reading = import_module("tests.releases.reading")
        if empty := [name for name in tables.kept() if not tables.count(name)]:
            sys.exit(f"Give these tables a row in tests/releases/sample.py: {', '.join(empty)}")
        (draft := data / version).mkdir()
        saving.save(draft / "backup.zip")
        connection.cursor().execute("VACUUM INTO %s", [str(copy := data / "copy.sqlite3")])
        (draft / "hotovnist.sqlite3.gz").write_bytes(gzip.compress(copy.read_bytes(), mtime=0))
        lines = (json.dumps(row, ensure_ascii=False) + "\n" for row in reading.values())
        (draft / "values.jsonl").write_text("".join(lines), encoding="utf-8")
        for name, content in (("figures", reading.figures()), ("migrations", reading.migration_digests())):
            text = json.dumps(content, ensure_ascii=False, indent=1) + "\n"
            (draft / f"{name}.json").write_text(text, encoding="utf-8")
        (draft / "modules.txt").write_text("".join(f"{name}\n" for name in _modules()), encoding="utf-8")
        # The tests will ask for these answers in an empty database, so the sample must not show in them.
        call_command("flush", interactive=False, verbosity=0)
        with override_settings(ALLOWED_HOSTS=["testserver"]):
            import_module("tests.releases.interface.snapshot").write(draft)
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(draft, folder, copy_function=shutil.copyfile)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
