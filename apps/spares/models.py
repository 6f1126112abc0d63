from collections.abc import Iterator
from decimal import Decimal
from typing import Any, ClassVar, NoReturn

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.equipment.models import Asset, Part
from apps.units.models import Named, ScopedQuerySet, Tracked, Unit, User, rule
from apps.units.models.unit import between

DEFAULT_PERIOD_DAYS = 365
QUANTITY: dict[str, Any] = {"max_digits": 12, "decimal_places": 3}


class Store(models.TextChoices):
    """The kinds of store, in the order in which they serve an asset."""

    OBJECT = "object", _("Object kit")
    GROUP = "group", _("Group kit")
    WAREHOUSE = "warehouse", _("Warehouse")


class Level(models.TextChoices):
    STATE = "state", _("State reserve")
    OPERATIONAL = "operational", _("Operational reserve")
    DEPARTMENTAL = "departmental", _("Departmental reserve")
    REGIONAL = "regional", _("Regional reserve")
    LOCAL = "local", _("Local reserve")
    OBJECT = "object", _("Object reserve")


class Kit(Named):
    """A place that holds spares. Without a name it goes by its kind, in the reader's language."""

    name = models.CharField(_("Name"), max_length=200, blank=True)
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="kits", verbose_name=_("Unit"))
    store = models.CharField(_("Kind of store"), max_length=10, choices=Store, default=Store.GROUP)
    level = models.CharField(_("Reserve level"), max_length=15, choices=Level, blank=True)
    asset = models.ForeignKey(
        Asset, models.PROTECT, null=True, blank=True, related_name="kits", verbose_name=_("Asset")
    )

    objects = ScopedQuerySet["Kit"].as_manager()

    class Meta:
        verbose_name = _("Kit")
        ordering = ["sort_key", "pk"]
        constraints = [
            models.UniqueConstraint(name="kit_once", fields=["unit", "store", "key"], condition=Q(asset=None)),
            models.UniqueConstraint(name="object_kit_once", fields=["asset", "key"]),
            rule("kit_store_known", store__in=Store.values),
            rule("kit_level_known", level__in=["", *Level.values]),
            rule(
                "kit_has_asset_if_object",
                Q(store=Store.OBJECT, asset__isnull=False) | (~Q(store=Store.OBJECT) & Q(asset=None)),
            ),
        ]

    def __str__(self) -> str:
        name = self.name or self.get_store_display()
        return f"{name} · {self.asset}" if self.asset else name

    def get_absolute_url(self) -> str:
        return reverse("kit", args=[self.pk])

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.store == Store.OBJECT and not self.asset:
            yield "asset", gettext("An object kit needs the asset that it serves.")
        elif self.store != Store.OBJECT and self.asset:
            yield "asset", gettext("Only an object kit belongs to one asset.")
        elif self.asset and self.asset.unit_id != self.unit_id:
            yield "asset", gettext("Another unit holds this asset.")


class KitLineManager(models.Manager.from_queryset(ScopedQuerySet)["KitLine"]):  # type: ignore[misc]
    def get_queryset(self) -> Any:
        """A line that was merged into another remains only for the ledger and the decisions that name it."""
        return super().get_queryset().filter(merged_into=None)


class KitLine(Tracked):
    """One part's norm in one kit. Only apps.spares.ledger moves `on_hand`; empty means never counted."""

    unit_path = "kit__unit"
    derived_fields = balance_fields = ("on_hand",)
    private_fields = ("merged_into",)

    kit = models.ForeignKey(Kit, models.PROTECT, related_name="lines", verbose_name=_("Kit"))
    part = models.ForeignKey(Part, models.PROTECT, related_name="lines", verbose_name=_("Part"))
    norm = models.DecimalField(_("Norm"), validators=[MinValueValidator(0)], **QUANTITY)
    set_size = models.PositiveIntegerField(_("Set size"), default=1, validators=between(1, 10_000))
    period_days = models.PositiveIntegerField(
        _("Replenishment period, days"), default=DEFAULT_PERIOD_DAYS, validators=between(1, 36_500)
    )
    next_replenishment = models.DateField(_("Next replenishment"), null=True, blank=True)
    resupply_hours = models.FloatField(
        _("One-for-one resupply time, h"), null=True, blank=True, validators=between(0.01, 100_000)
    )
    delivery_hours = models.FloatField(_("Delivery time, h"), null=True, blank=True, validators=between(0, 100_000))
    price = models.DecimalField(
        _("Price, UAH"), max_digits=14, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(0)]
    )
    retired = models.BooleanField(_("No longer kept"), default=False)
    on_hand = models.DecimalField(_("On hand"), null=True, editable=False, **QUANTITY)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="+", db_index=False)

    objects: ClassVar[ScopedQuerySet["KitLine"]] = KitLineManager()

    class Meta:
        verbose_name = _("Kit line")
        indexes = [
            models.Index(name="line_short", fields=["kit"], condition=Q(retired=False, on_hand__lt=models.F("norm"))),
            models.Index(name="line_merged", fields=["merged_into"], condition=Q(merged_into__isnull=False)),
        ]
        constraints = [
            models.UniqueConstraint(name="line_once", fields=["kit", "part"], condition=Q(merged_into=None)),
            rule("line_norm_not_negative", norm__gte=0),
            rule("line_stock_not_negative", on_hand__gte=0),
            rule("line_set_and_period_positive", set_size__gte=1, period_days__gte=1),
            rule("line_times_and_price", delivery_hours__gte=0, resupply_hours__gt=0, price__gte=0),
        ]

    def __str__(self) -> str:
        return str(self.part)

    def get_absolute_url(self) -> str:
        return reverse("line", args=[self.merged_into_id or self.pk])

    def owning_unit_id(self) -> int | None:
        return self.kit.unit_id

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.norm is not None and hasattr(self, "part") and (cause := uncountable(self.part, self.norm)):
            yield "norm", cause

    @property
    def shortage(self) -> Decimal | None:
        return None if self.on_hand is None else max(self.norm - self.on_hand, Decimal(0))

    @property
    def cover_percent(self) -> int | None:
        """Returns the stock as a percentage of the norm, rounded down so that a short line never reads 100%."""
        return None if self.on_hand is None or not self.norm else int(100 * self.on_hand / self.norm)


def uncountable(part: Part, quantity: Decimal) -> str | None:
    if part.is_bulk or quantity == int(quantity):
        return None
    return gettext("Parts are counted in whole pieces. A bulk material needs a unit of measure.")


class Movement(models.Model):
    """A line of the stock ledger. It is never changed: a mistake is put right by another movement."""

    class Kind(models.TextChoices):
        RECEIPT = "receipt", _("Receipt")
        ISSUE = "issue", _("Issue")
        TRANSFER = "transfer", _("Transfer")
        STOCKTAKE = "stocktake", _("Stocktake")
        WRITE_OFF = "write_off", _("Write-off")
        REVERSAL = "reversal", _("Reversal")

    unit_path = "line__kit__unit"

    line = models.ForeignKey(KitLine, models.PROTECT, related_name="movements")
    kind = models.CharField(max_length=10, choices=Kind)
    change = models.DecimalField(**QUANTITY)
    balance = models.DecimalField(**QUANTITY)
    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=500, blank=True)
    other_line = models.ForeignKey(KitLine, models.PROTECT, null=True, related_name="+")
    # Records and imports stand on this app, so these cannot be foreign keys.
    record = models.BigIntegerField(null=True)
    batch = models.BigIntegerField(null=True, db_index=True)
    request_key = models.CharField(max_length=100, null=True, unique=True)  # noqa: DJ001

    objects = ScopedQuerySet["Movement"].as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            rule("movement_balance_not_negative", balance__gte=0),
            rule(
                "movement_direction",
                Q(kind__in=["receipt"], change__gt=0)
                | Q(kind__in=["issue", "write_off"], change__lt=0)
                | Q(kind="transfer", other_line__isnull=False)
                | Q(kind__in=["stocktake", "reversal"]),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.change}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("the ledger is append-only")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("the ledger is append-only")
