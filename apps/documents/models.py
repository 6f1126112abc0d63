from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.units.models import ScopedQuerySet, Tracked, Unit


class Wording(Tracked):
    """Who issues, approves and signs a unit's documents. What is empty is inherited: see apps.documents.letterhead."""

    unit = models.OneToOneField(Unit, models.CASCADE, related_name="+", editable=False, verbose_name=_("Unit"))
    organisation = models.CharField(
        _("Organisation"), max_length=300, blank=True, help_text=_("Printed above the unit’s name.")
    )
    addressee = models.CharField(
        _("Addressee of requisitions"),
        max_length=300,
        blank=True,
        default="",
        help_text=_("The post and name, as they are to be printed. If empty, the unit above is named."),
    )
    approval_heading = models.CharField(
        _("Heading of the approval block"), max_length=100, blank=True, help_text=_("Usually “APPROVED”.")
    )
    approver_post = models.CharField(_("Post and rank of the person who approves"), max_length=300, blank=True)
    approver_name = models.CharField(_("Name of the person who approves"), max_length=100, blank=True)
    signer_post = models.CharField(_("Post and rank of the person who signs"), max_length=300, blank=True)
    signer_name = models.CharField(_("Name of the person who signs"), max_length=100, blank=True)

    objects = ScopedQuerySet["Wording"].as_manager()

    class Meta:
        verbose_name = _("Wording of documents")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)
