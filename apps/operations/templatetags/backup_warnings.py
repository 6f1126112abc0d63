"""What the installation's administrator is told on every page."""

from typing import Any

from django import template
from django.db import DatabaseError

from ..backups import status

register = template.Library()


@register.inclusion_tag("operations/backup_warnings.html")
def backup_warnings() -> dict[str, Any]:
    """It never looks at the backup folder, which may hang. Nor may it be what breaks a page."""
    try:
        return {"state": status.state()}
    except (DatabaseError, OSError):
        return {}
