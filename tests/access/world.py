"""A station furnished with one of everything. Every name carries a mark, so that a leak can be found by searching."""

from datetime import timedelta
from decimal import Decimal

from apps.analysis.engine import Analysis, Period, Scope
from apps.checks import bulk as checks
from apps.checks.models import AssetCheck, Checklist, FailedItem, ShiftCheck
from apps.core import clock
from apps.equipment.models import Loan, Placement, ServicePlan, UnitPart
from apps.equipment.requirements import Category, set_required
from apps.exchange.models import Import
from apps.failures import logbook
from apps.failures.models import Record
from apps.orders import norms
from apps.orders.models import NormDecision
from apps.orders.requisitions import Wanted, draft
from apps.part_requests.asking import ask
from apps.systems.models import Subsystem, System
from apps.units import changes
from apps.units.models import Emergency, Role
from tests import make
from tests.conftest import person

MARKUP = "<img src=x onerror=alert(1)><b>"


def decide(line, user, reason):
    scope = Scope(line.kit.unit)
    analysis = Analysis(scope, Period.chosen(scope))
    inputs = norms.inputs_of(analysis, next(each for each in analysis.line_results if each.line.id == line.pk))
    figures = {"old_norm": 0, "new_norm": 1, "sufficiency_after": 0.5, "inputs": inputs}
    return NormDecision.objects.create(unit=scope.unit, line=line, user=user, author=user, reason=reason, **figures)


def furnish(unit, mark):
    """Returns a value for each URL parameter."""

    def named(what):
        return f"{mark}{MARKUP}{what}"

    def ago(days):
        return (clock.today() - timedelta(days=days)).isoformat()

    unit.name = named("station")
    changes.save(unit, None)
    worker = person(f"{mark.lower()}-worker", unit, Role.TECHNICIAN)
    worker.full_name = named("person")
    worker.save()
    kind = make.equipment_type(named("type"), unit=unit, category=named("category"))
    part = make.part(named("part"), unit=unit)
    asset = make.asset(unit, kind.name, since=ago(700), number=named("1"), plate=f"{mark}<b>")
    make.asset(unit, "Shared type", number=f"{mark}-2")
    line = make.line(unit, part.name, norm=1, on_hand=5, price=100)
    line.kit.name = named("kit")
    changes.save(line.kit, None)
    for days in (600, 450, 380, 200, 130, 60):
        make.record(asset, ago(days), ago(days - 2), {part.name: 1}, of=named("pump"), description=named("text"))
    record = Record(asset=asset, started=make.at(ago(40)), is_open=True, awaiting_parts=True, description=named("open"))
    logbook.save(record, worker, {part: Decimal(6)})
    make.move(asset, ago(30), state="reserve")
    days = {"first_day": make.day(ago(300)), "last_day": make.day(ago(290))}
    counts = {"added": 0, "updated": 0, "unchanged": 1, "skipped": 0}
    batch = Import.objects.create(
        user=worker, kind="records", file_name=named("file"), remarks=[named("note")], **counts
    )
    batch.reach.create(unit_id=unit.pk, role=Role.OFFICER)
    system = changes.save(System(unit=unit, name=named("system"), required=0.99, hours=720), worker)
    backup = {"switch_reliability": 0.99, "backup_type": kind, "backup_hours": 8, "backups": 1}
    changes.save(Subsystem(system=system, name=named("siren"), main_reliability=0.999), worker)
    subsystem = changes.save(Subsystem(system=system, name=named("sensor"), main_type=kind, **backup), worker)
    post = make.unit(f"{mark}-POST", unit)
    lent = make.asset(post, kind.name, since=ago(20), number=named("lent"))
    make.move(lent, ago(3), unit)
    set_required(unit, Category.named(kind.category), 9, None)
    checks.store(unit, {make.at(ago(1)): [asset]}, worker)
    Checklist.objects.create(unit=unit, type=kind, items=named("item"))
    checked = AssetCheck.objects.get(asset=asset)
    FailedItem.objects.create(asset_check=checked, key="item", text=named("item"), record=record)
    return {
        "loan_id": changes.save(Loan(placement=lent.placements.get(unit=unit)), worker).pk,
        "check_id": ShiftCheck.objects.get(unit=unit).pk,
        "request_id": ask(record, part, Decimal(1), worker, anyway=True).pk,
        "unit_part_id": UnitPart.objects.get_or_create(type=kind, part=part, unit=unit)[0].pk,
        "requisition_id": draft(unit, [Wanted(line.pk, 2)], None, None, named("basis")).pk,
        "batch_id": batch.pk,
        "unit_id": unit.pk,
        "decision_id": decide(line, worker, named("reason")).pk,
        "person_id": worker.pk,
        "grant_id": worker.grants.get().pk,
        "emergency_id": changes.save(Emergency(unit=unit, name=named("flood"), **days), worker).pk,
        "type_id": kind.pk,
        "part_id": part.pk,
        "component_id": kind.components.get().pk,
        "plan_id": changes.save(ServicePlan(type=kind, name=named("plan"), every_days=30), worker).pk,
        "asset_id": asset.pk,
        "placement_id": Placement.objects.filter(asset=asset).exclude(since=None).get().pk,
        "reading_id": make.reading(make.asset(unit, kind.name, number=f"{mark}-3"), ago(5), odometer_km=10).pk,
        "system_id": system.pk,
        "subsystem_id": subsystem.pk,
        "kit_id": line.kit_id,
        "line_id": line.pk,
        "record_id": record.pk,
    }
