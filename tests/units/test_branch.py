import pytest

from apps.units.branch import Branch
from apps.units.models import Unit


@pytest.mark.parametrize("strangers", [0, 1, 5])
def test_a_branch_holds_its_own_units_whatever_stands_beside_it(db, strangers):
    top = Unit.objects.create(code="top", name="top")
    child = Unit.objects.create(code="child", name="child", parent=top)
    leaf = Unit.objects.create(code="leaf", name="leaf", parent=child)
    others = [Unit.objects.create(code=str(each), name="other") for each in range(strangers)]
    for unit, held in [(top, {top, child, leaf}), (child, {child, leaf}), *((other, {other}) for other in others)]:
        assert set(Branch(unit).of(Unit.objects.all())) == held
