"""Which plans a record's description names."""

from collections.abc import Sequence

from apps.core import text
from apps.equipment.models import ServicePlan


def plans_named(description: str, plans: Sequence[ServicePlan]) -> list[int]:
    """Returns the ids of the plans that the description names.

    Whole tokens must match, so «ТО-10» is not «ТО-1». A name inside a longer plan's name does not count by itself.
    """
    words = text.tokens(description)
    spans = [
        (start, start + len(name), plan.pk)
        for plan in plans
        if (name := text.tokens(plan.name)) and name[0] in words
        for start in range(len(words))
        if words[start : start + len(name)] == name
    ]
    if not spans:
        return []
    return [
        plan_id
        for start, end, plan_id in spans
        if not any(low <= start and end <= high and high - low > end - start for low, high, _other in spans)
    ]
