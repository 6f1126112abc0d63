"""The worked examples, from file to report and page."""

import json

import pytest
from django.core.management import CommandError
from django.urls import reverse

from apps.units.models import Unit
from tests.shared import EXAMPLES

PAPER = ("ODZ", "--from", "2021-01-01", "--to", "2023-12-31")
IDENTITY = {"types": ("type",), "kits": ("unit", "part"), "lives": ("type", "component")}


def assert_matches(found, expected, where):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_matches(found[key], value, (*where, key))
    elif isinstance(expected, list):
        by_name = {tuple(row[key] for key in IDENTITY[where[-1]]): row for row in found}
        assert len(found) == len(expected), where
        for row in expected:
            name = tuple(row[key] for key in IDENTITY[where[-1]])
            assert_matches(by_name[name], row, (*where, name))
    else:
        assert found == (pytest.approx(expected, rel=1e-6) if isinstance(expected, float) else expected), where


def test_the_region_matches_what_a_separate_program_computed(example, report):
    example("region")
    for arguments, expected in json.loads((EXAMPLES / "region/expected.json").read_text("utf-8")).items():
        assert_matches(report(*arguments.split()), expected, (arguments,))


def test_the_papers_kit_is_kept_and_then_increased_in_an_emergency(example, report):
    example("paper")
    [normal], [emergency] = report(*PAPER)["kits"], report(*PAPER, "--emergency")["kits"]
    assert (normal["verdict"], normal["recommended"], normal["hours"]) == ("keep", 12, 26280)
    assert (emergency["verdict"], emergency["recommended"]) == ("increase", 16)
    figures = [normal[key] for key in ("rate", "lower", "upper", "rate_low", "rate_high")] + [emergency["rate"]]
    assert figures == pytest.approx([6.8493e-4, 9.3344e-5, 8.8512e-4, 4.8789e-4, 9.4202e-4, 9.5890e-4], rel=1e-4)
    assert [normal["sufficiency"], emergency["sufficiency"]] == pytest.approx([0.1512, 0.0323], abs=5e-5)


@pytest.mark.parametrize(
    ("load", "shown"),
    [
        (
            "normal",
            [
                "(“keep”)",
                "not that the norm is enough",
                "6.8493×10⁻⁴",
                "9.3344×10⁻⁵",
                "8.8512×10⁻⁴",
                "4.8789×10⁻⁴",
                "0.1512",
            ],
        ),
        ("emergency", ["(“increase”)", "9.5890×10⁻⁴", "8.8512×10⁻⁴", "0.0323"]),
    ],
)
def test_the_page_and_the_text_report_show_the_papers_figures(example, command, client, owner, load, shown):
    example("paper")
    client.force_login(owner)
    url = reverse("kits", args=[Unit.objects.get().pk])
    asked = {"from": "2021-01-01", "to": "2023-12-31", "load": load}
    [row] = client.get(url, asked).context["page"]
    page = client.get(reverse("kit_line", args=[row.unit.pk, row.line.id]), asked).text
    text = " ".join(command("report", *PAPER, *(["--emergency"] if load == "emergency" else [])).split())
    for figure in shown:
        assert figure in page
        assert figure.lower() in text.lower()


def test_the_report_is_in_ukrainian_on_request(example, command):
    example("paper")
    text = command("report", *PAPER, "--language", "uk")
    assert "залишити без змін" in text
    assert "0,1512" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ODS"], "no such unit. Nearest: ODZ"),
        (["ODZ", "--from", "2023-02-30"], "--from 2023-02-30: There is no such date"),
        (["ODZ", "--from", "2023-02-01", "--to", "2022-01-01"], "cannot be before the first"),
    ],
)
def test_a_wrong_question_is_refused_with_its_cause(example, command, arguments, cause):
    example("paper")
    with pytest.raises(CommandError, match=cause):
        command("report", *arguments)
