"""What turnout counts together, and setting how many of it a unit must have ready."""

from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.core import text
from apps.units import changes
from apps.units.models import Actor, Role, Unit

from .models import EquipmentType, Requirement


@dataclass(frozen=True)
class Category:
    """Types that do the same job, however each spells it, or one type that has no category."""

    key: str
    name: str = field(compare=False)
    type_id: int | None = None

    def __str__(self) -> str:
        return self.name

    @classmethod
    def named(cls, name: str) -> "Category":
        return cls(text.key(name), name)


def category_of(kind: EquipmentType) -> Category:
    return Category.named(kind.category) if kind.category else Category(f"type:{kind.pk}", kind.name, kind.pk)


def subject_of(requirement: Requirement) -> Category:
    """One that was set for a type follows the type into the category that it has been given since."""
    return category_of(requirement.type) if requirement.type else Category.named(requirement.category)


@transaction.atomic
def set_required(unit: Unit, category: Category, required: int | None, user: Actor, since: date | None = None) -> None:
    """Sets the number required from `since` on, or for the whole log, replacing any. None restores the default."""
    if not Unit.objects.visible_to(user, Role.OFFICER).filter(pk=unit.pk).exists():
        raise ValidationError(_("Only an officer of this unit can set its turnout."))
    changes.locked(unit)
    own = Requirement.objects.filter(unit=unit).select_related("type")
    stored = sorted((each for each in own if subject_of(each) == category), key=in_order)
    replaced = [each for each in stored if since is None or (each.since and each.since >= since)]
    earlier = [each for each in stored if each not in replaced]
    if required is None and earlier:
        raise ValidationError({"since": _("The default can only be restored for the whole log. Leave the date empty.")})
    if required is not None and not (earlier and earlier[-1].required == required):
        name = "" if category.type_id else category.name
        same = (each for each in replaced if (each.since, each.type_id) == (since, category.type_id))
        kept = next(same, None) or Requirement(unit=unit, category=name, type_id=category.type_id, since=since)
        kept.required = required
        changes.save(kept, user)
        replaced = [each for each in replaced if each != kept]
    for each in replaced:
        changes.remove(each, user)


def in_order(requirement: Requirement) -> tuple[date, bool, int]:
    """Sorts requirements so that a day's last one holds. The category's own follows any that a type brought into it."""
    return requirement.since or date.min, requirement.type_id is None, requirement.required
