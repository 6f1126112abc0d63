"""What the page fills in for the person. The preview is worked out with it, so that agreeing takes one press."""

import re
from collections.abc import Collection, Iterable, Mapping

from apps.equipment.models import Asset
from apps.units import access
from apps.units.models import Role, Unit, User

from ..outcome import Question

# One form carries at most a thousand fields.
MOST_QUESTIONS = 300
# Detachments come before stations: a title that names both is about the detachment's file.
_UNIT_NAMES = [
    re.compile(rf"\b(?:\d+[- ]?{kind}|{kind}[- ]?(?:№ ?)?\d+)\b") for kind in ("(?:ДПРЗ|АРЗ)", "(?:ДПРЧ|ДПРП|СДПЧ|МПК)")
]


def own_unit(user: User) -> Unit | None:
    """The one unit at the head of all those in which the person is an officer."""
    mine = Unit.objects.visible_to(user, Role.OFFICER)
    tops = list(mine.exclude(parent__in=mine)[:2])
    return tops[0] if len(tops) == 1 else None


def is_first_of_its_kind(unknown: Collection[str], unit: Unit, user: User) -> bool:
    """`unknown` are the fields with unknown names. Once a unit has stations or assets, such a name may be a slip."""
    if "unit" in unknown:
        return access.role_on(user, unit.pk) >= Role.ADMINISTRATOR and not unit.children.exists()
    return "asset" in unknown and not Asset.objects.under(unit.pk).exists()


def starts_from_nothing(user: User) -> bool:
    return user.is_superuser and not Unit.objects.exists()


def unit_named_in(titles: Iterable[str]) -> str:
    words = " ; ".join(titles)
    found = next(filter(None, (set(name.findall(words)) for name in _UNIT_NAMES)), set())
    return found.pop() if len(found) == 1 else ""


def to_show(questions: Iterable[Question], seen: Collection[str]) -> list[Question]:
    """The weightiest first. Where they do not all fit, those that the person has not yet seen."""
    chosen = sorted(questions, key=lambda each: (each.key in seen, not each.blocking, -each.weight))[:MOST_QUESTIONS]
    return sorted(chosen, key=lambda each: -each.weight)


def answers(shown: Iterable[Question], given: Mapping[str, str]) -> dict[str, str]:
    """The first choice of each open question, where the import would not take it anyway."""
    return {
        each.key: each.choices[0][0]
        for each in shown
        if given.get(each.key) not in dict(each.choices) and (each.blocking or each.taken != each.choices[0][0])
    }
