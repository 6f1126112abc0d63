from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.IntegerChoices):
    """Each role may do all that the lower ones may."""

    VIEWER = 10, _("Viewer")
    TECHNICIAN = 20, _("Technician")
    OFFICER = 30, _("Logistics officer")
    ADMINISTRATOR = 40, _("Administrator")
