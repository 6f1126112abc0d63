from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.db.models.expressions import RawSQL
from django.db.models.lookups import In
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, formats
from apps.equipment.models import Asset, Component, FormerName, Part, Placement, ServicePlan
from apps.equipment.models.asset import METER_LIMIT
from apps.spares.models import QUANTITY, KitLine
from apps.units.models import ScopedQuerySet, Tracked, Unit, rule
from apps.units.models.base import ONE_UNIT, units_below
from apps.units.models.unit import between

DESCRIPTION_LIMIT = 10_000
# A phone's clock may run a little ahead of the server's.
CLOCK_TOLERANCE = 5 * 60


class Kind(models.TextChoices):
    FAILURE = "failure", _("Failure")
    DEFECT = "defect", _("Defect")
    MAINTENANCE = "maintenance", _("Maintenance")


class FailureCause(models.TextChoices):
    """Only wear says how reliable the equipment is. The others count in down time, and in no rate or forecast."""

    WEAR = "wear", _("Wear or fault")
    ACCIDENT = "accident", _("Accident")
    COMBAT = "combat", _("Combat damage")


def timing_problem(
    started: int, parts_arrived: int | None, restored: int | None, is_open: bool, now: int
) -> tuple[str, str] | None:
    """The rules of a record's times, in UTC seconds. Forms and imports both ask here."""
    latest = now + CLOCK_TOLERANCE
    if started > latest:
        return "started", gettext("This is in the future.")
    if restored is not None:
        if restored < started:
            return "restored", gettext("The repair cannot end before it started.")
        if restored > latest:
            return "restored", gettext("This is in the future.")
        if is_open:
            return "restored", gettext("An open record cannot have a time of restoration.")
    if parts_arrived is not None:
        if parts_arrived < started:
            return "parts_arrived", gettext("Parts cannot arrive before the record started.")
        if parts_arrived > latest:
            return "parts_arrived", gettext("This is in the future.")
        if restored is not None and parts_arrived > restored:
            return "parts_arrived", gettext("Parts cannot arrive after the repair ended.")
    return None


def _seconds(moment: datetime | None) -> int | None:
    return None if moment is None else clock.seconds(moment)


class RecordQuerySet(ScopedQuerySet["Record"]):
    def valid(self) -> Self:
        return self.filter(voided=False)

    def naming(self, component: Component) -> Self:
        further = FurtherComponent.objects.filter(component=component).values("record")
        return self.filter(Q(component=component) | Q(pk__in=further))

    def open_in(self, units: models.QuerySet[Unit]) -> Self:
        """Keeps the open records of assets that these units hold now. A join would make SQLite read closed ones too."""
        holder = Subquery(Asset.objects.filter(pk=OuterRef("asset")).order_by().values("unit"))
        return self.filter(In(holder, units.order_by().values("pk").query), is_open=True)

    def known_in(self, unit_id: int) -> Self:
        """What anybody who may see the unit may see."""
        return self._within(units_below(ONE_UNIT, unit_id))

    def _within(self, units: RawSQL) -> Self:
        """A unit that receives an asset under repair sees that repair too."""
        received = Placement.objects.filter(asset=OuterRef("asset"), unit__in=units, since__gt=OuterRef("started"))
        return self.filter(
            Q(unit__in=units)
            | Q(is_open=True, asset__unit__in=units)
            | Exists(received.filter(since__lte=OuterRef("restored")))
        )


class Record(Tracked):
    """A failure, defect or maintenance. `unit` is the one that held the asset when it started."""

    derived_fields = ("unit", "request_key", "batch")
    log_labels = {
        "parts": _("Parts used"),
        "further_components": _("Further components"),
        "ruled_out": _("Ruled out"),
        "needed": _("Parts needed"),
    }

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="records", db_index=False, verbose_name=_("Asset"))
    unit = models.ForeignKey(
        Unit, models.PROTECT, related_name="records", db_index=False, editable=False, verbose_name=_("Unit")
    )
    number = models.CharField(_("Record number"), max_length=100, blank=True)
    kind = models.CharField(_("Kind"), max_length=12, choices=Kind, default=Kind.FAILURE)
    component = models.ForeignKey(
        Component, models.PROTECT, null=True, blank=True, related_name="records", verbose_name=_("Component")
    )
    plan = models.ForeignKey(
        ServicePlan,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="records",
        db_index=False,
        verbose_name=_("Maintenance plan"),
    )
    started = models.DateTimeField(_("Started"))
    parts_arrived = models.DateTimeField(_("Parts arrived"), null=True, blank=True)
    restored = models.DateTimeField(_("Restored"), null=True, blank=True)
    # Restored on the day it started, at an unknown time; `restored` then equals `started`.
    untimed = models.BooleanField(_("Restored the same day, time unknown"), default=False)
    is_open = models.BooleanField(_("Still open"), default=False)
    awaiting_parts = models.BooleanField(_("Awaiting parts"), default=False)
    odometer_km = models.FloatField(_("Odometer, km"), null=True, blank=True, validators=between(0, METER_LIMIT))
    engine_hours = models.FloatField(_("Engine hours"), null=True, blank=True, validators=between(0, METER_LIMIT))
    description = models.TextField(_("Description"), max_length=DESCRIPTION_LIMIT, blank=True)
    # Maintenance always has the default.
    cause = models.CharField(_("Cause"), max_length=12, choices=FailureCause, default=FailureCause.WEAR.value)
    voided = models.BooleanField(_("Voided"), default=False)
    void_reason = models.CharField(_("Reason for voiding"), max_length=500, blank=True)
    request_key = models.CharField(max_length=100, null=True, editable=False)  # noqa: DJ001
    # The import that created it, which stands in for a change-log entry.
    batch = models.BigIntegerField(null=True, editable=False, db_index=True)

    objects = RecordQuerySet.as_manager()

    class Meta:
        verbose_name = _("Record")
        indexes = [
            models.Index(name="record_of_asset", fields=["asset", "started"]),
            models.Index(name="record_of_unit", fields=["unit", "started"]),
            models.Index(name="record_by_start", fields=["started"]),
            models.Index(name="record_open", fields=["asset"], condition=Q(is_open=True)),
            models.Index(name="record_of_plan", fields=["plan"], condition=Q(plan__isnull=False)),
        ]
        constraints = [
            # Order numbers start again each year. The logbook refuses a number that the same year already has.
            models.UniqueConstraint(
                name="record_number_once",
                fields=["asset", "number", "started"],
                condition=~Q(number="") & Q(voided=False),
            ),
            models.UniqueConstraint(
                name="record_request_once", fields=["request_key"], condition=Q(request_key__isnull=False)
            ),
            rule("record_kind_known", Q(kind=Kind.FAILURE) | Q(kind=Kind.DEFECT) | Q(kind=Kind.MAINTENANCE)),
            rule(
                "record_cause_known",
                Q(cause=FailureCause.WEAR) | Q(cause=FailureCause.ACCIDENT) | Q(cause=FailureCause.COMBAT),
            ),
            rule("record_restored_after_start", restored__gte=F("started")),
            rule("record_parts_during_repair", parts_arrived__gte=F("started"), parts_arrived__lte=F("restored")),
            rule("record_open_is_not_restored", Q(is_open=False) | Q(restored=None)),
            rule("record_waits_only_while_open", Q(awaiting_parts=False) | Q(is_open=True, parts_arrived=None)),
            rule("record_untimed_has_no_length", Q(untimed=False) | Q(restored__isnull=False, restored=F("started"))),
            rule("record_meters_not_negative", odometer_km__gte=0, engine_hours__gte=0),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} · {self.asset}"

    def get_absolute_url(self) -> str:
        return reverse("record", args=[self.pk])

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.started:
            times = clock.seconds(self.started), _seconds(self.parts_arrived), _seconds(self.restored)
            if problem := timing_problem(*times, self.is_open, clock.seconds(clock.now())):
                yield problem
        if self.component and self.asset_id and self.component.type_id != self.asset.type_id:
            yield "component", gettext("This asset's type has no such component.")
        if self.kind == Kind.MAINTENANCE and self.cause != FailureCause.WEAR:
            yield "cause", gettext("Only a failure or a defect can have a cause.")

    @staticmethod
    def log_list(uses: list[Any]) -> str:
        """An import logs by id, so that it can be undone: components alone, and parts with their quantities."""
        if all(isinstance(each, int) for each in uses):
            components = FormerName.objects.names(Component, uses) | Component.objects.in_bulk(uses)
            return "; ".join(str(components.get(pk, "—")) for pk in uses)
        ids = [part for part, _quantity in uses]
        names = FormerName.objects.names(Part, ids) | Part.objects.in_bulk(ids)
        return "; ".join(f"{names.get(part, '—')} × {formats.amount(Decimal(quantity))}" for part, quantity in uses)

    @property
    def component_ids(self) -> list[int]:
        if self.component_id is None:
            return []
        return [self.component_id, *sorted(each.component_id for each in self.further_components.all())]

    @property
    def component_names(self) -> str:
        further = (each.component for each in self.further_components.all()) if self.component_id else ()
        return "; ".join(str(each) for each in (self.component, *further) if each)

    @property
    def is_damage(self) -> bool:
        """Tells whether the cause was an accident or combat."""
        return self.cause != FailureCause.WEAR

    @property
    def cause_is_sought(self) -> bool:
        is_sought = self.kind == Kind.FAILURE and self.is_open and not self.voided and self.component_id is None
        return is_sought and not self.is_damage

    @property
    def hours(self) -> float | None:
        """How long it took; None while it is open or where that is unknown."""
        if self.restored is None or self.untimed:
            return None
        return (clock.seconds(self.restored) - clock.seconds(self.started)) / clock.HOUR


class FurtherComponent(models.Model):
    """Another component that the same job renewed. Its life ends too, but the asset failed only once."""

    unit_path = "record__unit"

    record = models.ForeignKey(Record, models.PROTECT, related_name="further_components", db_index=False)
    component = models.ForeignKey(Component, models.PROTECT, related_name="further_records")

    objects = ScopedQuerySet["FurtherComponent"].as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(name="further_component_once", fields=["record", "component"])]

    def __str__(self) -> str:
        return str(self.component)


class PartUse(models.Model):
    """A part used by a record. `taken` came out of `line`; `short` is what the kit could not give."""

    unit_path = "record__unit"

    record = models.ForeignKey(Record, models.PROTECT, related_name="uses", db_index=False)
    part = models.ForeignKey(Part, models.PROTECT, related_name="uses")
    quantity = models.DecimalField(**QUANTITY)
    line = models.ForeignKey(KitLine, models.PROTECT, null=True, related_name="uses", db_index=False)
    taken = models.DecimalField(default=0, **QUANTITY)
    short = models.DecimalField(default=0, **QUANTITY)

    objects = ScopedQuerySet["PartUse"].as_manager()

    class Meta:
        indexes = [models.Index(name="use_of_line", fields=["line"], condition=Q(line__isnull=False))]
        constraints = [
            models.UniqueConstraint(name="use_once", fields=["record", "part"]),
            rule("use_quantity_positive", quantity__gt=0),
            rule("use_taken_within_quantity", taken__gte=0, taken__lte=F("quantity")),
            rule("use_short_within_quantity", short__gte=0, short__lte=F("quantity")),
            rule("use_taken_from_a_line", Q(taken=0) | Q(line__isnull=False)),
        ]

    def __str__(self) -> str:
        return f"{self.part} × {self.quantity}"
