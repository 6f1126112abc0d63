"""The filter `?part=`."""

import re

from apps.equipment.models import Part
from apps.units.access import Request


def part_id(request: Request) -> int | None:
    """Returns the id in `?part=`, None if there is none, or 0 for what can be no part's id."""
    given = request.GET.get("part")
    return None if not given else int(given) if re.fullmatch(r"[0-9]{1,9}", given) else 0


def chosen_part(request: Request) -> Part | None:
    pk = part_id(request)
    return Part.objects.filter(pk=pk).first() if pk else None
