"""The wheel, installed away from the checkout. Only its dependencies come from this environment."""

import json
import subprocess
import sys

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.operations.driving import QUICK_PYTHON, ROOT, Installation, Visitor


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-compile", "--target", folder / "site", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return folder / "site"


@pytest.fixture
def installed(site, tmp_path):
    program = (*QUICK_PYTHON, site / "bin" / "hotovnist")
    return Installation(tmp_path / "data", program, {"PYTHONPATH": str(site)})


def test_it_carries_every_catalogue_and_no_tests(site):
    def catalogues(top):
        return {path.relative_to(top) for path in top.glob("apps/*/locale/*/*/*.mo")}

    assert catalogues(site) == catalogues(ROOT) != set()
    assert not (site / "tests").exists()


def test_the_demo_has_its_pages_styles_and_translations(installed):
    with installed.serving("demo", "--language", "uk") as server:
        assert "Демоверсія працює" in server.printed
        visitor = Visitor(server.address, "uk")
        prefix = visitor.static_prefix()
        page = visitor.sign_in("officer", "demo")
        assert "ДПРЧ-7" in page.text
        assert "Вийти" in page.text
        assert visitor.get(f"{prefix}frame.css").body == (ROOT / "static" / "frame.css").read_bytes()
        assert visitor.get(f"{prefix}plotly/plotly.min.js").status == 200
        assert '<h2 id="requisitions">Заявки</h2>' in visitor.get("/manual/guide/spares/").text


def test_serve_starts_on_an_empty_folder(installed, site):
    installed.program = (sys.executable, site / "bin" / "hotovnist")  # so the wheel's own migrations run
    assert str(site) in installed.output("shell", "-c", "from django.conf import settings; print(settings.RESOURCES)")
    with installed.serving("serve") as server:
        link = next(word for word in server.printed.split() if "/setup/" in word)
        assert "Створення адміністратора" in Visitor(link, "uk").get("").text


def test_files_go_in_and_the_papers_verdicts_come_out(installed):
    for kind in ("units", "assets", "kits", "records"):
        installed.output("import", ROOT / "tests" / "examples" / "paper" / f"{kind}.csv")
    report = ["report", "ODZ", "--from", "2021-01-01", "--to", "2023-12-31"]
    for switches, verdict in (([], "keep"), (["--emergency"], "increase")):
        [line] = json.loads(installed.output(*report, "--json", *switches))["kits"]
        assert line["verdict"] == verdict
    assert "збільшити" in installed.output(*report, "--emergency", "--language", "uk").lower()


@pytest.mark.parametrize(("arguments", "named"), [(["report", "nowhere"], "nowhere"), (["import", "no.csv"], "no.csv")])
def test_a_mistake_on_an_empty_folder_is_named(installed, arguments, named):
    assert named in installed.refusal(*arguments)
