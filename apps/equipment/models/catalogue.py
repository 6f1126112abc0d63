"""Types, components and parts. Units share them, so that one part's history can be pooled."""

from collections.abc import Iterator
from typing import Any, Self, TypeVar

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, When
from django.db.models.expressions import RawSQL
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core import text
from apps.units.models import Actor, Named, Role, ScopedQuerySet, Tracked, Unit, rule
from apps.units.models.base import GRANTED_UNITS, ONE_UNIT, units_above, units_below
from apps.units.models.unit import between

from .. import measures
from ..starter_table import ASSEMBLIES, Assembly

DEFAULT_LOAD_FACTOR = 1.4
M = TypeVar("M", bound=models.Model)


class Clock(models.TextChoices):
    ENGINE = "engine_hours", _("Engine hours")
    ODOMETER = "odometer_km", _("Kilometres")
    CALENDAR = "calendar_hours", _("Calendar hours")


class Access(models.TextChoices):
    OPEN = "open", _("In the open")
    HINDERED = "hindered", _("Hindered")
    HARD = "hard", _("Hard to reach")


CLOCK_UNITS = {
    Clock.ENGINE.value: pgettext_lazy("after a figure", "engine h"),
    Clock.ODOMETER.value: pgettext_lazy("after a figure", "km"),
    Clock.CALENDAR.value: pgettext_lazy("after a figure", "calendar h"),
}


class CatalogueQuerySet(ScopedQuerySet[M]):
    """An entry is seen where it was added, above and below that, and where it is used.

    Changing it changes the figures of every unit that uses it, so that takes the role on all of them.
    """

    def visible_to(self, user: Actor, role: Role = Role.VIEWER) -> Self:
        if user is None or user.is_superuser:
            return self.all()
        mine = units_below(GRANTED_UNITS, user.pk, int(role))
        found = Q(unit__in=mine)
        if role == Role.VIEWER:
            above = units_above(GRANTED_UNITS, user.pk, int(role))
            adopted = self.model._default_manager.filter(Q(adopted_by__in=mine) | Q(adopted_by__in=above))
            found |= Q(unit=None) | Q(unit__in=above) | Q(pk__in=adopted.values("pk"))
            if self.model is Part:
                listed = TypePart.objects.filter(type__in=EquipmentType.objects.visible_to(user))
                found |= Q(pk__in=listed.values("part"))
            # Use is the dearest to look up, and CASE, unlike OR, comes to it only when it must.
            return self.filter(Case(When(found, then=True), When(self._used_in(mine), then=True), default=False))
        return self.filter(found | self._used_in(mine)).exclude(self._used_in(Unit.objects.exclude(pk__in=mine)))

    def _used_in(self, units: RawSQL | models.QuerySet[Unit]) -> Q:
        used = Q()
        for path in self.model.used_through:  # type: ignore[attr-defined]
            used |= Q(pk__in=self.model._default_manager.filter(**{f"{path}__in": units}).values("pk"))
        return used


class Part(Named):
    used_through = ("lines__kit__unit", "types__assets__unit", "unit_lists__unit")
    derived_fields = (*Named.derived_fields, "code_key", "bulk")

    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, editable=False, related_name="+", verbose_name=_("Unit"))
    # Units that added the same name later. They see the entry, which gives them no right to change it.
    adopted_by = models.ManyToManyField(Unit, editable=False, related_name="+")
    measure = models.CharField(_("Unit of measure"), max_length=20, blank=True)
    # Each unit's accounts number parts in their own way, so two parts may share a code.
    code = models.CharField(_("Part code"), max_length=50, blank=True, db_default="", default="")
    code_key = models.TextField(editable=False, db_default="", default="")
    # Follows the measure whenever that changes. Packs that an earlier release stored in fractions stay bulk till then.
    bulk = models.BooleanField(editable=False, db_default=False, default=False)
    _stored_measure: str | None = None

    objects = CatalogueQuerySet["Part"].as_manager()

    class Meta:
        verbose_name = _("Part")
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(name="part_once", fields=["key"]), rule("part_named", ~Q(name=""))]

    def get_absolute_url(self) -> str:
        return reverse("catalogue_part", args=[self.pk])

    @property
    def is_bulk(self) -> bool:
        """Fuel, foam and the like are measured, not counted, and get no statistics. Sets and packs are counted."""
        return self.bulk if self.measure == self._stored_measure else not measures.is_counted(self.measure)

    @classmethod
    def from_db(cls, *row: Any, **options: Any) -> Self:
        part = super().from_db(*row, **options)
        part._stored_measure = vars(part).get("measure")
        return part

    def derive(self) -> None:
        super().derive()
        self.code_key, self.bulk = text.key(self.code), self.is_bulk
        self._stored_measure = self.measure


class PartNameQuerySet(ScopedQuerySet["PartName"]):
    def in_force(self, user: Actor, unit: Unit | None = None) -> dict[str, "PartName"]:
        """Returns the names of the person's units and those above, by key. A name that means two parts is left out."""
        names = self.select_related("part")
        if user is not None and not user.is_superuser:
            seed = GRANTED_UNITS, user.pk, int(Role.VIEWER)
            names = names.filter(Q(unit__in=units_below(*seed)) | Q(unit__in=units_above(*seed)))
        if unit is not None:
            names = names.filter(
                Q(unit__in=units_below(ONE_UNIT, unit.pk)) | Q(unit__in=units_above(ONE_UNIT, unit.pk))
            )
        found = {name.key: name for name in names}
        disputed = {name.key for name in names if name.part_id != found[name.key].part_id}
        return {key: name for key, name in found.items() if key not in disputed}


class PartName(Named):
    """What a unit's people also call a part. In another garage the same short name may mean another part."""

    part = models.ForeignKey(Part, models.PROTECT, related_name="other_names", verbose_name=_("Part"))
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+", verbose_name=_("Unit"))

    objects = PartNameQuerySet.as_manager()

    class Meta:
        verbose_name = _("Other name of a part")
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(name="part_name_once", fields=["unit", "key"])]


class EquipmentType(Named):
    used_through = ("assets__placements__unit",)

    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, editable=False, related_name="+", verbose_name=_("Unit"))
    adopted_by = models.ManyToManyField(Unit, editable=False, related_name="+")
    category = models.CharField(_("Category"), max_length=200, blank=True)
    load_factor = models.FloatField(_("Load factor"), default=DEFAULT_LOAD_FACTOR, validators=between(1, 100))
    reference_t0_hours = models.FloatField(
        _("Reference time between failures, h"), null=True, blank=True, validators=between(1, 1e8)
    )
    reference_repair_hours = models.FloatField(
        _("Reference repair time, h"), null=True, blank=True, validators=between(0.01, 100_000)
    )
    parts = models.ManyToManyField(Part, through="TypePart", related_name="types")

    objects = CatalogueQuerySet["EquipmentType"].as_manager()

    class Meta:
        verbose_name = _("Equipment type")
        ordering = ["sort_key"]
        constraints = [
            models.UniqueConstraint(name="type_once", fields=["key"]),
            rule("type_named", ~Q(name="")),
            rule("type_load_at_least_one", load_factor__gte=1),
            rule("type_reference_positive", reference_t0_hours__gt=0, reference_repair_hours__gt=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("equipment_type", args=[self.pk])


def owner_field() -> Any:
    """The unit that added something to a type. Its officers may change that, whoever else comes to use the type."""
    return models.ForeignKey(Unit, models.SET_NULL, null=True, editable=False, related_name="+")


class TypePart(Tracked):
    """A line of a type's part list."""

    derived_fields = ("from_use", "owner")

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="part_list", verbose_name=_("Equipment type"))
    part = models.ForeignKey(Part, models.PROTECT, related_name="+", verbose_name=_("Part"))
    # Only a record put it here, so it goes when no record names it any more.
    from_use = models.BooleanField(editable=False, db_default=False, default=False)
    owner = owner_field()

    class Meta:
        verbose_name = _("Part list")
        constraints = [models.UniqueConstraint(name="type_part_once", fields=["type", "part"])]

    def __str__(self) -> str:
        return str(self.part)


class UnitPartQuerySet(ScopedQuerySet["UnitPart"]):
    def unshared(self) -> Self:
        return self.exclude(Exists(TypePart.objects.filter(type=OuterRef("type"), part=OuterRef("part"))))


class UnitPart(Tracked):
    """A part that a type uses in one unit and those below it. No other unit's figures know of it."""

    derived_fields = ("from_use",)

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="unit_parts", verbose_name=_("Equipment type"))
    part = models.ForeignKey(Part, models.PROTECT, related_name="unit_lists", verbose_name=_("Part"))
    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+", verbose_name=_("Unit"))
    from_use = models.BooleanField(editable=False, default=False)
    declined = models.BooleanField(_("Declined for other units"), default=False)

    objects = UnitPartQuerySet.as_manager()

    class Meta:
        verbose_name = _("A unit’s own part list")
        constraints = [models.UniqueConstraint(name="unit_part_once", fields=["type", "part", "unit"])]

    def __str__(self) -> str:
        return str(self.part)


class OfTypeQuerySet(ScopedQuerySet[M]):
    def visible_to(self, user: Actor, role: Role = Role.VIEWER) -> Self:
        return self.filter(type__in=EquipmentType.objects.visible_to(user, role))


class Component(Named):
    derived_fields = (*Named.derived_fields, "owner")

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="components", verbose_name=_("Equipment type"))
    clock = models.CharField(_("Life is measured in"), max_length=20, choices=Clock, blank=True)
    mission_length = models.FloatField(_("Mission length"), null=True, blank=True, validators=between(0.01, 1e6))
    reference_life = models.FloatField(_("Reference mean life"), null=True, blank=True, validators=between(0.01, 1e9))
    access = models.CharField(_("Ease of access"), max_length=10, choices=Access, blank=True)
    swap_hours = models.FloatField(_("Swap time, h"), null=True, blank=True, validators=between(0.01, 1000))
    starter_row = models.PositiveSmallIntegerField(_("Row of the starter catalogue"), null=True, editable=False)
    owner = owner_field()

    objects = OfTypeQuerySet["Component"].as_manager()

    class Meta:
        verbose_name = _("Component")
        ordering = ["sort_key"]
        constraints = [
            models.UniqueConstraint(name="component_once", fields=["type", "key"]),
            rule("component_named", ~Q(name="")),
            rule("component_clock_known", clock__in=["", *Clock.values]),
            rule("component_figures_positive", mission_length__gt=0, reference_life__gt=0),
            rule("component_access_known", access__in=["", *Access.values]),
            rule("component_swap_takes_time", swap_hours__gt=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("equipment_type", args=[self.type_id]) + "#components"

    def problems(self) -> Iterator[tuple[str, str]]:
        if not self.clock and (self.mission_length or self.reference_life):
            yield "clock", gettext("Say what the mission length and the reference life are measured in.")

    @property
    def clock_unit(self) -> str:
        return str(CLOCK_UNITS.get(self.clock, ""))

    @property
    def starter(self) -> "Assembly | None":
        """The starter catalogue's row, for as long as the reference life is the one that it gives."""
        row = ASSEMBLIES.get(self.starter_row or 0)
        return row if row and (row.clock, row.life) == (self.clock, self.reference_life) else None
