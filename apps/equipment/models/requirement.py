from collections.abc import Iterator

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, text
from apps.units.models import ScopedQuerySet, Tracked, Unit, rule
from apps.units.models.unit import between

from .catalogue import EquipmentType

MOST_REQUIRED = 1000


class Requirement(Tracked):
    """How many of its own assets of a category, or of a type that has none, a unit must have ready.

    It holds from `since` until the next one, and without `since` from the start. Sub-units do not inherit it.
    """

    derived_fields = ("category_key",)

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="requirements", verbose_name=_("Unit"))
    category = models.CharField(_("Category"), max_length=200, blank=True)
    category_key = models.TextField(editable=False)
    type = models.ForeignKey(
        EquipmentType, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("Equipment type")
    )
    required = models.PositiveSmallIntegerField(_("Required assets"), validators=between(0, MOST_REQUIRED))
    since = models.DateField(_("In force from"), null=True, blank=True)

    objects = ScopedQuerySet["Requirement"].as_manager()

    class Meta:
        verbose_name = _("Turnout requirement")
        constraints = [
            rule("requirement_of_one_thing", Q(type=None) & ~Q(category="") | Q(type__isnull=False, category="")),
            models.UniqueConstraint(
                name="requirement_of_category_once", fields=["unit", "category_key", "since"], condition=Q(type=None)
            ),
            models.UniqueConstraint(
                name="requirement_of_category_one_first",
                fields=["unit", "category_key"],
                condition=Q(type=None, since=None),
            ),
            models.UniqueConstraint(name="requirement_of_type_once", fields=["unit", "type", "since"]),
            models.UniqueConstraint(
                name="requirement_of_type_one_first", fields=["unit", "type"], condition=Q(since=None)
            ),
        ]

    def __str__(self) -> str:
        return self.category or str(self.type)

    def get_absolute_url(self) -> str:
        return self.unit.get_absolute_url()

    def derive(self) -> None:
        self.category_key = text.key(self.category)

    def problems(self) -> Iterator[tuple[str, str]]:
        if bool(self.category) == bool(self.type_id):
            yield "category", gettext("Give either a category or an equipment type.")
        if self.since and self.since > clock.today():
            yield "since", gettext("This is in the future.")
