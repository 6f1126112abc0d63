from collections.abc import Iterator

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, text
from apps.units.models import ScopedQuerySet, Tracked, Unit, rule
from apps.units.models.unit import between

from .catalogue import EquipmentType

METER_LIMIT = 100_000_000


class State(models.TextChoices):
    """Written off follows from the service dates, and under repair from open records."""

    ON_DUTY = "on_duty", _("On duty")
    RESERVE = "reserve", _("In reserve")
    LAID_UP = "laid_up", _("Laid up")


class Replaced(models.TextChoices):
    ODOMETER = "odometer_km", _("Odometer")
    ENGINE = "engine_hours", _("Engine hour meter")
    BOTH = "both", _("Both meters")


class Asset(Tracked):
    """`unit` and `state` repeat the latest placement, so that lists and rights need no join."""

    derived_fields = ("sort_key", "search")

    number = models.CharField(_("Inventory number"), max_length=100, unique=True)
    plate = models.CharField(_("Plate"), max_length=50, blank=True)
    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="assets", verbose_name=_("Equipment type"))
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="assets", verbose_name=_("Unit"))
    state = models.CharField(_("State"), max_length=10, choices=State, default=State.ON_DUTY)
    in_service_from = models.DateField(_("In service from"), null=True, blank=True)
    in_service_to = models.DateField(_("Last day in service"), null=True, blank=True)
    from_assumed = models.BooleanField(_("Start of service is assumed"), default=False)
    to_assumed = models.BooleanField(_("End of service is assumed"), default=False)
    second_hand = models.BooleanField(_("Came second-hand"), default=False)
    sort_key = models.CharField(max_length=text.SORT_KEY_LENGTH, editable=False)
    search = models.TextField(editable=False)

    objects = ScopedQuerySet["Asset"].as_manager()

    class Meta:
        verbose_name = _("Asset")
        ordering = ["sort_key", "number"]
        indexes = [models.Index(name="asset_in_order", fields=["sort_key", "number"])]
        constraints = [
            rule("asset_numbered", ~Q(number="")),
            rule("asset_state_known", state__in=State.values),
            rule("asset_service_in_order", in_service_to__gte=F("in_service_from")),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("asset", args=[self.pk])

    def derive(self) -> None:
        self.sort_key = text.sort_key(self.number)
        self.search = f"{text.squashed(self.number)} {text.squashed(self.plate)}"

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.in_service_from and self.in_service_to and self.in_service_to < self.in_service_from:
            yield "in_service_to", gettext("The last day cannot be before the first.")

    @property
    def is_written_off(self) -> bool:
        return self.in_service_to is not None and self.in_service_to < clock.today()


class Placement(Tracked):
    """Where an asset was, and in what state, from `since` until its next placement. The first has no `since`."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="placements", verbose_name=_("Asset"))
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="placements", verbose_name=_("Unit"))
    state = models.CharField(_("State"), max_length=10, choices=State, default=State.ON_DUTY)
    since = models.DateTimeField(_("Since"), null=True, blank=True)

    objects = ScopedQuerySet["Placement"].as_manager()

    class Meta:
        verbose_name = _("Placement")
        ordering = ["asset_id", F("since").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(name="placement_one_at_a_time", fields=["asset", "since"]),
            models.UniqueConstraint(name="placement_one_first", fields=["asset"], condition=Q(since=None)),
            rule("placement_state_known", state__in=State.values),
        ]

    def __str__(self) -> str:
        return str(self.asset)

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.since and self.since > clock.now():
            yield "since", gettext("This is in the future.")


class Reading(Tracked):
    """Meter values. One given without a time is stored at the day's last second.

    `meter_replaced` names the meters whose value here is the first of a new one.
    """

    unit_path = "asset__unit"

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="readings", verbose_name=_("Asset"))
    taken = models.DateTimeField(_("Date"))
    odometer_km = models.FloatField(_("Odometer, km"), null=True, blank=True, validators=between(0, METER_LIMIT))
    engine_hours = models.FloatField(_("Engine hours"), null=True, blank=True, validators=between(0, METER_LIMIT))
    meter_replaced = models.CharField(_("Meter replaced"), max_length=12, choices=Replaced, blank=True, default="")

    objects = ScopedQuerySet["Reading"].as_manager()

    class Meta:
        verbose_name = _("Meter reading")
        constraints = [
            models.UniqueConstraint(name="reading_once", fields=["asset", "taken"]),
            rule("reading_has_a_value", Q(odometer_km__isnull=False) | Q(engine_hours__isnull=False)),
            rule("reading_not_negative", odometer_km__gte=0, engine_hours__gte=0),
        ]

    def __str__(self) -> str:
        return str(self.asset)

    def owning_unit_id(self) -> int | None:
        return self.asset.unit_id

    @property
    def new_meters(self) -> list[str]:
        return [
            each.value for each in (Replaced.ODOMETER, Replaced.ENGINE) if self.meter_replaced in (each, Replaced.BOTH)
        ]

    def mark_new(self, meter: str) -> None:
        self.meter_replaced = meter if self.meter_replaced in ("", meter) else Replaced.BOTH

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.odometer_km is None and self.engine_hours is None:
            yield "odometer_km", gettext("Give the odometer, the engine hours or both.")
        elif any(getattr(self, meter) is None for meter in self.new_meters):
            yield "meter_replaced", gettext("Give what the new meter shows, even if it is 0.")
        if self.taken and clock.day_of(self.taken) > clock.today():
            yield "taken", gettext("This is in the future.")
