"""The worked values of the methods, as the pages show them on an empty installation."""

import pytest
from django.urls import reverse

from apps.calculators.views.stored import CALCULATORS
from tests.calculators.conftest import missing, read


def test_the_menu_leads_to_every_calculator(ask, client):
    assert reverse("calculators") in client.get(reverse("catalogue")).text
    listed = client.get(reverse("calculators")).text
    assert not missing(listed, *(reverse(f"calculator_{key}") for key in CALCULATORS))


def test_kit(ask):
    band = "9.3344×10⁻⁵", "8.8512×10⁻⁴"
    usual = "6.8493×10⁻⁴", "4.8789×10⁻⁴ … 9.4202×10⁻⁴", "(“keep”)", "0.1512", "not that the norm is enough"
    # A stored kit with the same history is told the same: see tests/analysis/test_examples.py.
    assert not missing(ask("kit"), *band, *usual, "Raise the norm to 12.")
    assert not missing(ask("kit", k="1.4"), *band, "9.5890×10⁻⁴", "(“increase”)", "0.0323", "Raise the norm to 16.")
    assert not missing(ask("kit", used=0), "8.7617×10⁻⁵", "half a failure")
    assert "Lower the norm to 12." in ask("kit", norm=40)
    assert "Nothing to do. The norm is enough." in ask("kit", norm=13)
    assert not missing(ask("kit", used=2, hours=100), "Not enough data. The log is too short", "Recommended—")


def test_readiness(ask):
    expected = f"Kг is {1460 / (1464 + 72 * 0.51363):.4f}", "= 0.51363", "gives 0.99 is 7.", "Kг(0) = 0.9505"
    assert not missing(ask("readiness"), *expected)
    assert "B(x, a) = 0.21053" in ask("readiness", resupply=2920)
    assert "No stock gives 0.999: repair time alone holds Kг at 0.9973" in ask("readiness", target="0.999")


def test_weibull(ask):
    assert not missing(ask("weibull"), "/ 112.49)2.2452", "1.5596", "117.89", "It wears out")


def test_simulation(ask):
    words = ask("simulation")
    assert not missing(
        words, "71.47", "105.29", "77.32", "145.61", "111.26", "83.26", "173.08", "22.65", "163.07", "43.17"
    )
    # The lives are not rounded before the fit, which moves the last digit.
    assert not missing(
        words, "0.909", "−1.38", "b = 1.559", "= 117.89", "= 0.9992", "= 105.96", "= 0.9636", "working time"
    )


def test_comparison(ask):
    expected = "= 18;", "= 12 > √(2n) = 9.798", "0.22668", "0.22313", "0.13355", "No difference is shown"
    assert not missing(ask("comparison"), *expected)
    assert not missing(ask("comparison", n1=100, m1=15, n2=120, m2=30), *expected)
    assert "“Type B” fails less often than “Type A”" in ask("comparison", m2=2)
    assert "does not apply" in ask("comparison", n1=200, n2=20)


def test_backups(ask):
    assert not missing(ask("backups"), "= 0.982221", "P = 0.720000", "to add: Subsystem 2: +1.")
    rows = {"s1": "0.9", "r1": "0.99", "d1": "0.95", "s2": "0.8", "r2": "0.99", "d2": "0.95", "k1": 1, "k2": 1}
    assert "for 5: Subsystem 1: +1." in ask("backups", **rows, cost1=5, cost2=90, required="0.985")
    assert "cost of every" in ask("backups", **rows, cost1=5)
    assert "cannot give the required reliability" in ask("backups", s1="0.9")
    assert "That is reliable enough" in ask("backups", required="0.98")


def test_checking(ask):
    assert not missing(ask("checking"), "Block 1 → Block 2", "0.615", "0.231", "0.154", "2.6846", "2.7692", "2.667 ≥")
    assert "Valve → Block 1" in ask("checking", p1="0.4", t1=3, name3="Valve", p3="0.2", t3=1)


@pytest.mark.parametrize("key", CALCULATORS)
def test_a_form_leads_to_an_address_that_reads_the_same_in_both_languages(ask, client, key):
    url, ukrainian = reverse(f"calculator_{key}"), {"accept-language": "uk"}
    client.cookies["django_language"] = "uk"
    form = client.get(url, headers=ukrainian).context["form"]
    typed = {field.name: "" if field.value() is None else str(field.value()) for field in form}
    # With three decimals, a number could also be read as thousands.
    name = {"kit": "k", "readiness": "k", "comparison": "years", "checking": "t1"}.get(key, "mission")
    address = client.post(url, typed | {name: "1,125"}, headers=ukrainian).url
    in_ukrainian = client.get(address, headers=ukrainian)
    assert "Як це розраховано" in read(in_ukrainian)
    client.cookies["django_language"] = "en"
    in_english = client.get(address)
    assert "How this was calculated" in read(in_english)
    assert in_english.context["given"] == in_ukrainian.context["given"]
    assert key == "backups" or in_english.context["given"][name] == 1.125
