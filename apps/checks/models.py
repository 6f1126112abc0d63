"""Checklists, and the checks that were made by them.

A year gives a region some 400,000 `AssetCheck` rows, so nothing may read them but through an index.
"""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core import formats
from apps.equipment.models import Asset, EquipmentType
from apps.failures.models import Record
from apps.units.models import ScopedQuerySet, Tracked, Unit, rule

MOST_ITEMS, ITEM_LENGTH = 20, 200
# Well under the shortest silence that the rules of the log can doubt.
PAUSE = timedelta(days=30)


class Routine(Tracked):
    """Whether a unit is expected to check every day. Its first check makes it so."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+", db_index=False, verbose_name=_("Unit"))
    expected = models.BooleanField(_("A check is expected every day"), default=True)

    objects = ScopedQuerySet["Routine"].as_manager()

    class Meta:
        verbose_name = _("Daily checks")
        constraints = [models.UniqueConstraint(name="routine_once", fields=["unit"])]

    def __str__(self) -> str:
        return str(self.unit)

    def get_absolute_url(self) -> str:
        return reverse("checklists", args=[self.unit_id])


class Checklist(Tracked):
    """What to check on a type in one unit, and in those below it that have no list of their own."""

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="+", db_index=False, verbose_name=_("Unit"))
    type = models.ForeignKey(EquipmentType, models.CASCADE, related_name="+", verbose_name=_("Equipment type"))
    items = models.TextField(_("What to check"), blank=True)
    left_out = models.BooleanField(_("Leave this type out of checks"), default=False)

    objects = ScopedQuerySet["Checklist"].as_manager()

    class Meta:
        verbose_name = _("Checklist")
        constraints = [models.UniqueConstraint(name="checklist_once", fields=["unit", "type"])]

    def __str__(self) -> str:
        return str(self.type)

    def get_absolute_url(self) -> str:
        return reverse("checklists", args=[self.unit_id])

    @property
    def lines(self) -> list[str]:
        return [line.strip() for line in self.items.splitlines() if line.strip()]

    def problems(self) -> Iterator[tuple[str, str]]:
        if not self.lines and not self.left_out:
            yield "items", gettext("Give at least one item, or leave the type out of checks.")
        elif len(self.lines) > MOST_ITEMS:
            yield "items", gettext("A checklist has at most %(most)s items.") % {"most": MOST_ITEMS}
        elif any(len(line) > ITEM_LENGTH for line in self.lines):
            yield "items", gettext("An item has at most %(most)s characters.") % {"most": ITEM_LENGTH}


class Wording(models.Model):
    """A checklist as somebody saw it. It is never changed, so editing a list leaves past checks alone."""

    digest = models.CharField(max_length=64, unique=True)
    items = models.TextField()

    def __str__(self) -> str:
        return self.items


class ShiftCheck(Tracked):
    """One saved check of a unit's equipment. It makes one entry in the change log."""

    derived_fields = ("request_key", "user")

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+", db_index=False, verbose_name=_("Unit"))
    at = models.DateTimeField(_("Date"))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+")
    checked = models.PositiveIntegerField(_("Assets checked"))
    faulty = models.PositiveIntegerField(_("With faults"))
    request_key = models.CharField(max_length=100, null=True, editable=False)  # noqa: DJ001

    objects = ScopedQuerySet["ShiftCheck"].as_manager()

    class Meta:
        verbose_name = _("Shift check")
        indexes = [models.Index(name="shift_check_of_unit", fields=["unit", "at"])]
        constraints = [
            models.UniqueConstraint(
                name="shift_check_request_once", fields=["request_key"], condition=Q(request_key__isnull=False)
            )
        ]

    def __str__(self) -> str:
        return formats.moment(self.at)

    def get_absolute_url(self) -> str:
        return reverse("past_check", args=[self.pk])


class Result(models.TextChoices):
    IN_ORDER = "in_order", pgettext_lazy("result of a check", "In order")
    DEFECT = "defect", _("Defect")
    FAILURE = "failure", _("Failure")


class AssetCheck(models.Model):
    """What a check found of one asset. The meters are as typed; `readings` says which of them figures use."""

    unit_path = "shift_check__unit"

    shift_check = models.ForeignKey(ShiftCheck, models.PROTECT, related_name="assets")
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+", db_index=False)
    # Repeats the check's, so that one probe of an index finds an asset's last check.
    at = models.DateTimeField()
    wording = models.ForeignKey(Wording, models.PROTECT, related_name="+", db_index=False)
    result = models.CharField(max_length=10, choices=Result)
    odometer_km = models.FloatField(null=True)
    engine_hours = models.FloatField(null=True)
    # The first in this unit, or the first after a pause. No other can end a silence, so no other is stamped.
    resumes = models.BooleanField(default=False)

    objects = ScopedQuerySet["AssetCheck"].as_manager()

    class Meta:
        verbose_name = _("Shift check")
        indexes = [models.Index(name="check_of_asset", fields=["asset", "at"])]
        constraints = [rule("check_result_known", result__in=Result.values)]

    def __str__(self) -> str:
        return formats.moment(self.at)

    def get_absolute_url(self) -> str:
        return reverse("past_check", args=[self.shift_check_id])


class FailedItem(models.Model):
    """An item that was not in order, and the record that it opened or found already open."""

    unit_path = "asset_check__shift_check__unit"

    asset_check = models.ForeignKey(AssetCheck, models.PROTECT, related_name="failed")
    key = models.CharField(max_length=20)
    text = models.CharField(max_length=ITEM_LENGTH)
    # Undoing an import may take the record away. Read it with select_related, which then gives None.
    record = models.ForeignKey(Record, models.DO_NOTHING, null=True, db_constraint=False, related_name="+")
    note = models.TextField(blank=True)

    objects = ScopedQuerySet["FailedItem"].as_manager()

    def __str__(self) -> str:
        return self.text
