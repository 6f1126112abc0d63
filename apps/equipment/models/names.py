from collections.abc import Iterable
from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core import clock, text
from apps.units.models import User, rule

from .asset import Asset
from .catalogue import Component, EquipmentType, Part

FIELD_OF: dict[type[models.Model], str] = {Part: "part", EquipmentType: "type", Component: "component", Asset: "asset"}


class FormerNameQuerySet(models.QuerySet["FormerName"]):
    def of(self, model: type[models.Model]) -> Self:
        return self.filter(**{f"{FIELD_OF[model]}__isnull": False})

    def meant(self, model: type[models.Model], name: str, **within: Any) -> Any:
        """What now stands for the entry that had this name, if any."""
        found = self.of(model).filter(key=text.key(name), **within).last()
        return found and found.successor

    def names(self, model: type[models.Model], ids: Iterable[int]) -> dict[int, str]:
        """Returns the former names by the ids that the entries had."""
        return dict(self.of(model).filter(former_id__in=ids).values_list("former_id", "name"))


class FormerName(models.Model):
    """What remains of a part, type, component or asset that was merged into another. Only apps.merging writes it."""

    part = models.ForeignKey(Part, models.CASCADE, null=True, related_name="former_names")
    type = models.ForeignKey(EquipmentType, models.CASCADE, null=True, related_name="former_names")
    component = models.ForeignKey(Component, models.CASCADE, null=True, related_name="former_names")
    asset = models.ForeignKey(Asset, models.CASCADE, null=True, related_name="former_names")
    former_id = models.BigIntegerField(db_index=True)
    # Of an asset, the inventory number and the plate.
    name = models.CharField(max_length=200)
    code = models.CharField(max_length=50, blank=True)
    key = models.TextField(db_index=True)
    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # The imports whose rows the merge rewrote, and which so cannot be undone.
    batches = models.JSONField(default=list)

    objects = FormerNameQuerySet.as_manager()

    class Meta:
        verbose_name = _("Former name")
        ordering = ["pk"]
        constraints = [rule("former_name_leads_somewhere", ~Q(part=None, type=None, component=None, asset=None))]

    def __str__(self) -> str:
        return self.name

    @property
    def successor(self) -> Any:
        return self.part or self.type or self.component or self.asset
