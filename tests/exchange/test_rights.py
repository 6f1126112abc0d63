import pytest

from apps.exchange import exporting
from apps.exchange.columns import KINDS
from apps.exchange.outcome import BadFile
from apps.units.models import Grant, Role, Unit


@pytest.fixture
def both(cast, load):
    load("asset,type,unit\nOWN-1,Car,ST-1\nHIDDEN-1,Car,ST-2\n")
    load("asset,started\nOWN-1,2023-01-05\nHIDDEN-1,2023-01-05\n")
    load("asset,date,odometer_km\nOWN-1,2023-01-05,1\nHIDDEN-1,2023-01-05,1\n")
    load("unit,part,norm\nST-1,Belt,1\nST-2,Belt,1\n")
    load("unit,type,required\nST-1,Car,1\nST-2,Car,1\n")
    return cast


FOREIGN = [
    "asset,started\nHIDDEN-1,2023-02-05\n",
    "asset,date,odometer_km\nHIDDEN-1,2023-02-05,2\n",
    "asset,type,unit\nHIDDEN-1,Car,ST-1\n",
    "asset,type,unit\nOWN-1,Car,ST-2\n",
    "unit,part,norm\nST-2,Belt,9\n",
    "unit,type,required\nST-2,Car,2\n",
    "code,name,parent\nST-2,Taken,ST-1\n",
    "code,name,parent\nNEW,New,ST-2\n",
]


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize("file", FOREIGN)
def test_another_unit_is_neither_changed_nor_named(both, load, file, create):
    outcome = load(file, both.administrator, create=create, unit="ST-1", type="Car")
    assert outcome.refused
    assert not any(word in outcome.problems[0].cause for word in ("HIDDEN", "ST-2", "Друга"))


@pytest.mark.parametrize("file", FOREIGN)
def test_seeing_a_unit_is_not_enough(both, load, file):
    Grant.objects.create(user=both.administrator, unit=both.region, role=Role.TECHNICIAN)
    assert load(file, both.administrator).refused


def test_units_are_added_by_administrators_and_top_units_by_the_owner(both, owner, load):
    post, top = "code,name,parent\nP,Post,ST-1\n", "code,name\nT,Top\n"
    assert load(post, both.officer).refused
    assert load(post, both.administrator).stored
    assert load(top, both.administrator).refused
    with pytest.raises(BadFile, match="top unit"):
        load("asset,started\nN,2023-01-05\n", both.administrator, create=True, unit="T", type="Car")
    assert not Unit.objects.filter(code="T").exists()
    assert load(top, owner).stored


@pytest.mark.parametrize("kind", KINDS)
def test_an_export_holds_only_own_units_and_imports_back(both, load, kind):
    rows = list(exporting.rows(kind, both.officer))
    text = "".join(",".join(row) + "\n" for row in rows)
    assert len(rows) == 2
    assert not any(word in text for word in ("HIDDEN", "ST-2", "REG"))
    assert load(text, both.officer).unchanged == 1
    assert list(exporting.rows(kind, unit=both.station)) == rows
