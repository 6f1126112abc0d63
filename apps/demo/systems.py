"""The demo's two warning systems. The station's has no backups, and falls short since its sensors began to fail."""

from decimal import Decimal

from apps.core import text
from apps.equipment.models import EquipmentType
from apps.systems.models import Subsystem, System
from apps.units import changes
from apps.units.models import Unit

from . import catalogue, stories


def create() -> None:
    """Add them to a database that holds the demo region."""
    console, sensor = (EquipmentType.objects.get(key=text.key(m.name)) for m in (catalogue.CONSOLE, catalogue.SENSOR))
    _store(
        System(unit=Unit.objects.get(code=stories.DISPATCH_CENTRE), name="Приймання викликів", required=0.99, hours=72),
        Subsystem(name="Пульт диспетчера", main_type=console, backup_type=console, backup_hours=8, backups=1),
        Subsystem(name="Лінія зв’язку", main_reliability=0.97, backup_reliability=0.95, backups=2),
        Subsystem(name="Електроживлення", main_reliability=0.96, backup_reliability=0.97, backups=1),
    )
    _store(
        System(
            unit=Unit.objects.get(code=stories.RISING_RATE.unit),
            name="Оповіщення про паводок",
            required=0.95,
            hours=720,
        ),
        Subsystem(name="Датчик рівня води", main_type=sensor, backup_type=sensor, backup_hours=48, cost=Decimal(14500)),
        Subsystem(name="Радіоканал", main_reliability=0.97, backup_reliability=0.9, cost=Decimal(6200)),
        Subsystem(name="Сирена", main_reliability=0.96, backup_reliability=0.98, cost=Decimal(48000)),
    )


def _store(system: System, *subsystems: Subsystem) -> None:
    changes.save(system, None)
    for subsystem in subsystems:
        subsystem.system, subsystem.switch_reliability = system, 0.99
        changes.save(subsystem, None)
