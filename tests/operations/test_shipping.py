"""The container files agree with the product. `python -m tools.replay_image` runs the Dockerfile's steps."""

import json
import re
import tomllib
from pathlib import Path
from zipfile import ZipFile

import pytest
import yaml
from django.core.exceptions import ImproperlyConfigured

from apps.operations.management.commands import serve
from config import environment
from tests.operations.driving import ROOT
from tools import dockerfile, wheels

SERVICES = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
APP, DB = SERVICES["app"], SERVICES["db"]
LAST = {step.word: step for step in dockerfile.steps((ROOT / "Dockerfile").read_text())}


def is_ignored(path):
    return dockerfile.is_ignored(path, (ROOT / ".dockerignore").read_text())


def test_compose_sets_only_what_the_product_reads():
    source = "".join(path.read_text() for top in ("config", "apps/core") for path in (ROOT / top).glob("*.py"))
    assert set(APP["environment"]) <= {*re.findall(r'"([A-Z_]+)"', source), "PGPASSWORD"}  # libpq reads that


def test_the_product_finds_the_database_that_compose_creates(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", APP["environment"]["DATABASE_URL"])
    found, created = environment.database(Path(), demo=False), DB["environment"]
    assert SERVICES[found["HOST"]] is DB
    assert (found["NAME"], found["USER"]) == (created["POSTGRES_DB"], created["POSTGRES_USER"])
    assert APP["depends_on"] == {found["HOST"]: {"condition": "service_healthy"}}
    assert "pg_isready" in DB["healthcheck"]["test"]
    assert "ports" not in DB


def test_the_password_has_no_default_and_is_no_part_of_a_url():
    assert APP["environment"]["PGPASSWORD"] == DB["environment"]["POSTGRES_PASSWORD"]
    assert re.fullmatch(r"\$\{POSTGRES_PASSWORD:\?[^}]+\}", APP["environment"]["PGPASSWORD"])
    assert "$" not in APP["environment"]["DATABASE_URL"]


@pytest.mark.parametrize("password", ["p/ss", "12/ss", "12#ss", "12?ss", "p[ss"])
def test_a_password_that_breaks_the_url_is_refused_with_the_remedy(monkeypatch, password):
    monkeypatch.setenv("DATABASE_URL", f"postgresql://hotovnist:{password}@db/hotovnist")
    with pytest.raises(ImproperlyConfigured, match="PGPASSWORD") as refusal:
        environment.database(Path(), demo=False)
    assert password not in str(refusal.value)


def test_the_port_and_the_volume_are_the_same_everywhere():
    command, *arguments = json.loads(LAST["CMD"].text)
    options = serve.Command().create_parser("hotovnist", command).parse_args(arguments)
    assert (command, options.host, str(options.port)) == ("serve", "0.0.0.0", LAST["EXPOSE"].text)
    assert str(options.port) in LAST["HEALTHCHECK"].text
    assert [port.rpartition(":")[2] for port in APP["ports"]] == [str(options.port)]
    assert APP["volumes"] == [f"data:{LAST['VOLUME'].text}"]
    assert APP["environment"]["HOTOVNIST_DATA"] == LAST["VOLUME"].text
    assert f"HOTOVNIST_DATA={LAST['VOLUME'].text}" in LAST["ENV"].text.split()
    assert int(LAST["USER"].text.partition(":")[0]) > 0


def test_a_build_is_sent_what_the_wheel_needs_and_no_secrets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    hatch = project["tool"]["hatch"]
    wheel, lists = hatch["build"]["targets"]["wheel"], hatch["metadata"]["hooks"]["requirements_txt"]
    needed = ["pyproject.toml", project["project"]["readme"], *wheel["packages"], *wheel["force-include"]]
    needed += [*lists["files"], *(name for names in lists["optional-dependencies"].values() for name in names)]
    assert [path for path in [*needed, "apps/core/locale/uk/LC_MESSAGES/django.mo"] if is_ignored(path)] == []
    private = [".env", ".git/config", ".venv/bin/python", "data/secret-key", "apps/core/__pycache__/text.pyc"]
    assert [path for path in private if not is_ignored(path)] == []


def add_wheel(folder, name, *requirements):
    with ZipFile(folder / f"{name}-1.0-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}-1.0.dist-info/METADATA", "".join(f"Requires-Dist: {each}\n" for each in requirements))


@pytest.mark.parametrize(
    ("system", "python", "absent"),
    [("linux", "3.13", ["binary", "gunicorn==2"]), ("windows", "3.11", ["backport", "binary", "colorama"])],
)
def test_wheels_are_chosen_for_the_target_and_not_for_this_machine(tmp_path, system, python, absent):
    add_wheel(tmp_path, "hotovnist", 'gunicorn==2; sys_platform != "win32"', "driver[fast]", 'peer; extra == "bench"')
    conditional = ['colorama; platform_system == "Windows"', 'backport; python_version < "3.13"']
    add_wheel(tmp_path, "driver", *conditional, 'binary; extra == "fast"')
    assert wheels.missing(tmp_path, wheels.Target(system, python)) == absent


def test_a_wheel_of_the_wrong_version_is_named(tmp_path):
    add_wheel(tmp_path, "hotovnist", "driver>=2")
    add_wheel(tmp_path, "driver")
    with pytest.raises(ValueError, match="does not satisfy driver>=2"):
        wheels.missing(tmp_path, wheels.Target("linux", "3.11"))
