"""What a release's sample holds: a fictional station with a row in every table, and values that travel badly."""

from datetime import UTC, datetime
from decimal import Decimal

from axes.models import AccessAttempt, AccessAttemptExpiration, AccessFailureLog, AccessLog
from django.contrib.auth.models import Group, Permission

from apps.api.models import Receipt, Token
from apps.diagnosis.models import Tick
from apps.documents.models import Wording
from apps.equipment.models import Confirmation, EquipmentType, Part, PartName
from apps.exchange.models import Chunk, RememberedMapping, Upload
from apps.failures.models import FurtherComponent
from apps.merging.merge import merge
from apps.orders import receiving, workflow
from apps.orders.models import Requisition
from apps.spares import ledger
from apps.units.models import SecondFactor, User
from tests import make
from tests.access.world import furnish

PASSWORD = "a sample's password"
# No backup holds the key, and a second factor's secret can be read only with it.
SECRET_KEY = "the fictional key of every release's sample"
AWKWARD = "Ґудзик п’ятий, 'лапки' \"подвійні\" \\N \\u0000\tтаб\r\nрядок\u2028🚒 %s "
MOMENT = datetime(2024, 10, 27, 0, 30, 59, 123456, UTC)  # in the hour that Kyiv's clocks repeat


def fill():
    owner = User.objects.create_superuser("owner", password=PASSWORD)
    region = make.unit("REG")
    station = make.unit("ST", region)
    ids = furnish(station, "Зразок")
    _history(make.unit("OLD", region), owner)

    requisition = workflow.submit(Requisition.objects.get(), owner)
    workflow.approve(requisition, owner)
    arrived = {item.pk: Decimal(1) for item in requisition.items.all()}
    receiving.receive(requisition, owner, receiving.Delivery(arrived, requisition.created.astimezone().date()))
    Part.objects.get(pk=ids["part_id"]).adopted_by.add(region)
    EquipmentType.objects.get(pk=ids["type_id"]).adopted_by.add(region)
    Tick.objects.create(record_id=ids["record_id"], component_id=ids["component_id"], user=owner, at=MOMENT)
    PartName.objects.create(name="АКБ", part_id=ids["part_id"], unit=station)
    valve = make.component(EquipmentType.objects.get(pk=ids["type_id"]), "Клапан")
    FurtherComponent.objects.create(record_id=ids["record_id"], component=valve)
    Confirmation.objects.create(unit=station, asset_id=ids["asset_id"], subject="meter:0", said=AWKWARD)
    merge(make.part("Сальнік"), Part.objects.get(name="Сальник"), None)
    Wording.objects.create(unit=station, organisation="Вигадане управління", addressee="Начальнику загону")

    nested = {"текст": AWKWARD, "list": [0.1, 1e-9, 2**53 + 1, None, True, {"base64": "not binary"}], "empty": {}}
    upload = Upload.objects.create(user=owner, name="журнал.csv", at=MOMENT, options=nested)
    upload.write(Chunk.FILE, [bytes(range(256))])
    Chunk.objects.create(upload=upload, holds=Chunk.BAD_ROWS, content=b"")
    RememberedMapping.objects.create(user=owner, header="0" * 64, choices=nested)
    Token.objects.create(user=owner, name="Табло", digest="0" * 64, read_only=True, last_day=MOMENT.date())
    Receipt.objects.create(user=owner, key="kept", fingerprint="0" * 64, answer=nested)
    # The highest id of a table may belong to a row that is gone.
    Receipt.objects.create(user=owner, key="deleted", fingerprint="0" * 64).delete()
    _accounts(User.objects.get(pk=ids["person_id"]))


def _history(unit, owner):
    """Fixed dates, so that its figures are the same whenever they are worked out."""
    make.part("Олива", measure="л")
    oil = make.line(unit, "Олива", norm=Decimal("12.5"), on_hand="0.1", price=Decimal("1234567.89"))
    ledger.receive(oil, Decimal("0.2"), owner, AWKWARD)
    ledger.issue(oil, Decimal("0.001"), owner)
    make.line(unit, "Сальник", norm=2, on_hand=3, delivery_hours=0.1 + 0.2)
    asset = make.asset(unit, "Автоцистерна", since="2021-01-01", number="Ц-1")
    for day in ("2021-02-0", "2021-09-1", "2022-01-2", "2022-08-0", "2023-03-1", "2023-05-2", "2023-11-0"):
        make.record(asset, f"{day}1", f"{day}4", {"Сальник": 1}, of="Насос", description=AWKWARD)


def _accounts(person):
    SecondFactor.objects.create(user=person, secret="A" * 32, last_step=2**40, recovery_digests=["0" * 64])
    group, permission = Group.objects.create(name="Група"), Permission.objects.first()
    group.permissions.add(permission)
    person.groups.add(group)
    person.user_permissions.add(permission)
    attempt = AccessAttempt.objects.create(username="nobody", ip_address="2001:db8::1", failures_since_start=1)
    AccessAttemptExpiration.objects.create(access_attempt=attempt, expires_at=MOMENT)
    AccessFailureLog.objects.create(username="nobody", ip_address="192.0.2.1")
    AccessLog.objects.create(username="nobody")
