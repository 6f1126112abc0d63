"""The five kinds of file, their fields, and the headers that people give them."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core import text

# Each field's label, then other headers for it in English, Ukrainian and Russian.
_FIELDS: dict[str, tuple[StrOrPromise, str]] = {
    "code": (_("Code"), "unit code|код|код підрозділу|код подразделения"),
    "name": (_("Name"), "unit name|назва|назва підрозділу|найменування|название|наименование"),
    "parent": (_("Parent unit"), "parent unit|підпорядкування|вищий підрозділ|батьківський підрозділ|подчинение"),
    "log_start": (_("Log start"), "початок журналу|початок обліку|начало журнала|начало учета"),
    "readiness_target": (_("Readiness target"), "цільова готовність"),
    "sufficiency_target": (_("Required sufficiency"), "required sufficiency|потрібна достатність"),
    "asset": (
        _("Asset"),
        "asset id|asset number|inventory number|inventory no|vehicle|інв №|інв номер|інвентарний номер|інвентарний №"
        "|одиниця техніки|техніка|инв №|инв номер|инвентарный номер|инвентарный №|техника",
    ),
    "type": (_("Equipment type"), "equipment type|model|тип|тип техніки|марка|модель|марка, модель|тип техники"),
    "unit": (_("Unit"), "station|department|підрозділ|частина|подразделение|часть"),
    "plate": (
        _("Plate"),
        "number plate|license plate|номерний знак|держ номер|державний номер|реєстраційний номер|номерной знак"
        "|гос номер",
    ),
    "in_service_from": (
        _("In service from"),
        "в експлуатації з|дата введення в експлуатацію|введено в експлуатацію|дата ввода в эксплуатацию",
    ),
    "in_service_to": (_("Last day in service"), "last day in service|в експлуатації до|дата списання|дата списания"),
    "state": (_("State"), "стан|состояние"),
    "since": (_("Since"), "дата передачі|дата передачи"),
    "assumed": (_("Assumed dates"), ""),
    "date": (_("Date"), "дата|дата показань|дата показаний"),
    "date_time": (_("Time"), "time|час|время"),
    "odometer_km": (_("Odometer, km"), "odometer|mileage km|пробіг|пробіг км|одометр|пробег|пробег км"),
    "engine_hours": (_("Engine hours"), "мотогодини|мотогод|напрацювання мотогод|моточасы"),
    "part": (_("Part"), "spare part|запчастина|запасна частина|деталь|запчасть|запасная часть"),
    "measure": (_("Unit of measure"), "unit of measure|од виміру|од вим|одиниця виміру|ед изм|единица измерения"),
    "norm": (_("Norm"), "норма|норма шт|за нормою|по норме"),
    "kit": (_("Kit"), "комплект|назва комплекту|зіп|зип"),
    "store": (_("Kind of store"), "kind of store|вид комплекту|тип комплекту|вид комплекта"),
    "level": (_("Reserve level"), "reserve level|рівень|рівень резерву|уровень|уровень резерва"),
    "set_size": (_("Set size"), "розмір набору|у наборі|размер набора"),
    "on_hand": (_("On hand"), "in stock|наявність|в наявності|у наявності|залишок|наличие|в наличии|остаток"),
    "period_days": (_("Replenishment period, days"), "період поповнення|період поповнення днів|период пополнения"),
    "delivery_hours": (_("Delivery time, h"), "delivery time h|час доставки год|доставка год|время доставки ч"),
    "price": (_("Price, UAH"), "price uah|ціна|ціна грн|цена|цена грн"),
    "resupply_hours": (_("One-for-one resupply time, h"), ""),
    "next_replenishment": (_("Next replenishment"), "наступне поповнення"),
    "record": (_("Record number"), "record number|work order|номер запису|№ запису|№ наряду|номер наряду|номер записи"),
    "record_group": (_("Rows of one record"), ""),
    "kind": (_("Kind"), "вид|вид робіт|вид запису|вид работ"),
    "component": (_("Component"), "вузол|агрегат|вузол, агрегат|узел"),
    "quantity": (_("Quantity"), "qty|кількість|к-сть|кількість шт|количество|кол-во"),
    "started": (
        _("Started"),
        "start|start date|failure date|date|дата|початок|дата початку|дата відмови|дата і час відмови|начало"
        "|дата начала|дата отказа",
    ),
    "started_time": (_("Time of the start"), "start time|time|час|час відмови|час початку|время|время отказа"),
    "parts_arrived": (_("Parts arrived"), "запчастини надійшли|дата надходження запчастин|дата поступления запчастей"),
    "parts_arrived_time": (_("Time when parts arrived"), "час надходження запчастин|время поступления запчастей"),
    "restored": (
        _("Restored"),
        "end|end date|finished|відновлено|дата відновлення|дата і час відновлення|дата закінчення|дата усунення"
        "|восстановлено|дата восстановления|дата окончания",
    ),
    "restored_time": (_("Time of restoration"), "end time|час відновлення|час закінчення|время восстановления"),
    "status": (_("Status"), "статус|стан|состояние"),
    "description": (_("Description"), "опис|опис відмови|опис несправності|описание"),
}
LABELS = {name: label for name, (label, _headers) in _FIELDS.items()}


@dataclass(frozen=True)
class FileKind:
    name: str
    label: StrOrPromise
    required: tuple[str, ...]
    exported: tuple[str, ...]
    read_only: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return self.exported + self.read_only

    @cached_property
    def by_header(self) -> dict[str, str]:
        spellings = ((name, header) for name in self.fields for header in (name, *_FIELDS[name][1].split("|")))
        return {text.squashed(header): name for name, header in spellings if header}


def _kind(name: str, label: StrOrPromise, *groups: str) -> tuple[str, FileKind]:
    required, exported, *rest = (tuple(group.split()) for group in groups)
    return name, FileKind(name, label, required, exported, *rest)


KINDS = dict(
    [
        _kind(
            "units",
            _("Units"),
            "code name",
            "code name parent log_start readiness_target sufficiency_target delivery_hours",
        ),
        _kind(
            "assets",
            _("Assets"),
            "asset type unit",
            "asset type unit plate in_service_from in_service_to state since assumed",
        ),
        _kind("readings", _("Meter readings"), "asset date", "asset date odometer_km engine_hours", "date_time"),
        _kind(
            "kits",
            _("Kit lines"),
            "unit part norm",
            "unit part norm kit store level asset set_size on_hand period_days delivery_hours price measure "
            "resupply_hours next_replenishment",
        ),
        _kind(
            "records",
            _("Records"),
            "asset started",
            "asset started record kind component part quantity parts_arrived restored status odometer_km "
            "engine_hours description unit type measure record_group",
            "started_time parts_arrived_time restored_time",
        ),
    ]
)
