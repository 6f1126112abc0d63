"""A site's surveillance or warning system: subsystems in series. Only what people state is stored, never a result."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.equipment.models import EquipmentType
from apps.methods.redundancy import MOST_BACKUPS
from apps.units.models import Named, ScopedQuerySet, Unit, rule
from apps.units.models.unit import between

MOST_SUBSYSTEMS = 30
ROLES = {"main": _("Main circuit"), "switch": _("Switch"), "backup": _("Backup circuit")}


class System(Named):
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="systems", verbose_name=_("Unit"))
    required = models.FloatField(_("Required reliability Pmin"), validators=between(0.01, 0.999999))
    hours = models.FloatField(_("Stated time, h"), validators=between(0.01, 1e6))

    objects = ScopedQuerySet["System"].as_manager()

    class Meta:
        verbose_name = _("Surveillance or warning system")
        ordering = ["sort_key", "pk"]
        constraints = [
            models.UniqueConstraint(name="system_once", fields=["unit", "key"]),
            rule("system_named", ~Q(name="")),
            rule("system_figures_possible", required__gt=0, required__lt=1, hours__gt=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("system", args=[self.unit_id, self.pk])


class Source(NamedTuple):
    """Where one block's reliability comes from: typed in, or a type's history over `hours`."""

    typed: float | None
    type: EquipmentType | None
    hours: float | None

    @property
    def is_given(self) -> bool:
        return self.typed is not None or self.type is not None


def _chance(label: StrOrPromise) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=between(0, 1))


def _hours(label: StrOrPromise) -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=between(0.0001, 1e6))


def _typed(role: str) -> Q:
    return Q(**{f"{role}_reliability__isnull": False})


def _from_history(role: str) -> Q:
    return Q(**{f"{role}_type__isnull": False})


class Subsystem(Named):
    unit_path = "system__unit"

    system = models.ForeignKey(System, models.PROTECT, related_name="subsystems", verbose_name=_("System"))
    main_reliability = _chance(_("Main circuit: reliability"))
    main_type = models.ForeignKey(
        EquipmentType, models.PROTECT, "as_main", null=True, blank=True, verbose_name=_("Main circuit: type")
    )
    switch_reliability = _chance(_("Switch: reliability"))
    switch_type = models.ForeignKey(
        EquipmentType, models.PROTECT, "as_switch", null=True, blank=True, verbose_name=_("Switch: type")
    )
    switch_hours = _hours(_("Switch: working time, h"))
    backup_reliability = _chance(_("Backup circuit: reliability"))
    backup_type = models.ForeignKey(
        EquipmentType, models.PROTECT, "as_backup", null=True, blank=True, verbose_name=_("Backup circuit: type")
    )
    backup_hours = _hours(_("Backup circuit: working time, h"))
    backups = models.PositiveSmallIntegerField(_("Backups installed"), default=0, validators=between(0, MOST_BACKUPS))
    cost = models.DecimalField(
        _("Cost of one backup with its switch, UAH"),
        max_digits=12,
        decimal_places=2,
        null=True,
        blank=True,
        validators=between(0, 10**9),
    )

    objects = ScopedQuerySet["Subsystem"].as_manager()

    class Meta:
        verbose_name = _("Subsystem")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="subsystem_once", fields=["system", "key"]),
            rule("subsystem_named", ~Q(name="")),
            rule("subsystem_cost_not_negative", cost__gte=0),
            rule("subsystem_hours_positive", switch_hours__gt=0, backup_hours__gt=0),
            rule("subsystem_chances", Q(*((f"{role}_reliability__range", (0, 1)) for role in ROLES))),
            rule("subsystem_main_given", _typed("main") | _from_history("main")),
            *(rule(f"subsystem_{role}_one_source", ~(_typed(role) & _from_history(role))) for role in ROLES),
            *(
                rule(f"subsystem_{role}_given", Q(backups=0) | _typed(role) | _from_history(role))
                for role in ("switch", "backup")
            ),
            rule("subsystem_switch_timed", Q(switch_type=None) | Q(switch_hours__isnull=False)),
            rule("subsystem_backup_timed", Q(backup_type=None) | Q(backup_hours__isnull=False)),
        ]

    def get_absolute_url(self) -> str:
        return self.system.get_absolute_url()

    def owning_unit_id(self) -> int:
        return self.system.unit_id

    @property
    def sources(self) -> dict[str, Source]:
        return {
            "main": Source(self.main_reliability, self.main_type, self.system.hours),
            "switch": Source(self.switch_reliability, self.switch_type, self.switch_hours),
            "backup": Source(self.backup_reliability, self.backup_type, self.backup_hours),
        }

    def problems(self) -> Iterator[tuple[str, str]]:
        sources = self.sources
        has_backup = self.backups or sources["switch"].is_given or sources["backup"].is_given
        for role, source in sources.items():
            if source.typed is not None and source.type:
                yield f"{role}_reliability", gettext("Type the reliability or choose a type, not both.")
            elif not source.is_given and role == "main":
                yield "main_reliability", gettext("Type the reliability, or choose a type to take it from.")
            elif not source.is_given and has_backup:
                said = gettext("Backups need both a switch and a backup circuit. Type a reliability or choose a type.")
                yield f"{role}_reliability", said
            if source.type and source.hours is None:
                yield f"{role}_hours", gettext("Say for how many hours it must work.")
            elif source.hours and source.hours > self.system.hours:
                yield f"{role}_hours", gettext("This cannot be longer than the system’s stated time.")
