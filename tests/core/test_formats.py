import pytest
from django.utils import translation

from apps.core import formats


@pytest.mark.parametrize(
    ("text", "english", "ukrainian"),
    [
        (lambda: formats.number(1200.5, 1), "1,200.5", "1\u00a0200,5"),
        (lambda: formats.figure(26258.4), "26,300", "26\u00a0300"),
        (lambda: formats.scientific(6.84932e-4), "6.8493×10⁻⁴", "6,8493×10⁻⁴"),
        (lambda: formats.percent(0.99996, 1), ">99.9%", ">99,9%"),
        (lambda: formats.chance(1e-9), "<0.0001", "<0,0001"),
    ],
)
def test_figures_are_local_and_never_rounded_into_certainty(text, english, ukrainian):
    assert text() == english
    with translation.override("uk"):
        assert text() == ukrainian
