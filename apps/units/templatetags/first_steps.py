from typing import Any

from django import template

from ..models import Unit

register = template.Library()


@register.simple_tag
def steps_done(unit: Unit | None) -> dict[str, Any]:
    """A kit above the unit counts, as it serves the unit too."""
    if not unit:
        return {}
    below = Unit.objects.under(unit.pk)
    done = {
        "assets": below.filter(placements__isnull=False).exists(),
        "kits": Unit.objects.around(unit.pk).filter(kits__isnull=False).exists(),
        "records": below.filter(records__isnull=False).exists(),
    }
    return done | {"all": all(done.values())}
