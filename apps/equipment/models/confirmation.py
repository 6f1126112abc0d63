from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.units.models import ScopedQuerySet, Tracked, Unit

from .asset import Asset


class Confirmation(Tracked):
    """A person's word that a doubtful value is right.

    `subject` names the value and what it was, so the word lapses when the value is changed.
    """

    unit = models.ForeignKey(Unit, models.CASCADE, related_name="confirmations", verbose_name=_("Unit"))
    asset = models.ForeignKey(
        Asset, models.CASCADE, null=True, blank=True, related_name="confirmations", verbose_name=_("Asset")
    )
    subject = models.CharField(_("Reference"), max_length=200, unique=True)
    said = models.TextField(_("What was in doubt"), blank=True)

    objects = ScopedQuerySet["Confirmation"].as_manager()

    class Meta:
        verbose_name = _("Confirmed value")

    def __str__(self) -> str:
        return self.said or self.subject
