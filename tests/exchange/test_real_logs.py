from apps.equipment.models import Asset
from apps.failures.models import Record
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared


def mapped(**columns):
    return [word for field, title in columns.items() for word in ("--map", f"{field}={title}")]


def test_cincinnati(command):
    columns = mapped(record="work_order_id", asset="asset_id", started="create_date", kind="job_type")
    columns += mapped(unit="department_name", component="location_name")
    command("import", SHARED / "data/cincinnati-fire-2016-2023.csv", "--create", "--type", "Vehicle", *columns)
    kinds = [Record.objects.filter(kind=kind).count() for kind in ("failure", "maintenance")]
    assert (kinds, Asset.objects.count()) == ([15_819, 2_588], 519)
    assert Asset.objects.filter(number="01451", from_assumed=True).exists()
    assert not Record.objects.filter(is_open=True).exists()


def test_excavators(command):
    columns = mapped(asset="Asset", started="BscStartDate", component="MajorSystem", part="Part")
    arguments = [SHARED / "data/excavators.csv", "--create", "--unit", "MINE", "--type", "Excavator", *columns]
    arguments += mapped(description="OriginalShorttext")
    assert "identical" in command("import", *arguments)
    # Of its 5,485 rows, 99 tell of the same job as an earlier row and name another part.
    assert "0 added, 0 updated, 5386 already stored" in command("import", *arguments)
    assert Asset.objects.filter(unit__code="MINE").count() == 5
