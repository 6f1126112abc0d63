from django.utils.translation import gettext as _

from apps.core import clock, formats, text
from apps.equipment.models import EquipmentType, FormerName, Requirement
from apps.equipment.requirements import Category, category_of, subject_of

from .base import ImportPlan, Refusal
from .references import Units


class RequirementsPlan(ImportPlan):
    """A row is known by its unit, category and day. A file removes none, so 0 is how it switches one off."""

    def build(self) -> None:
        table = self.table
        self._units = Units(self)
        self._unit_names, self._days = table.names("unit"), table.days("in_force_from")
        self._category_names, self._type_names = table.names("category"), table.names("type")
        self._counts = table.wholes("required")
        types = EquipmentType.objects.visible_to(self.user).in_bulk()
        merged = FormerName.objects.of(EquipmentType).values_list("key", "type")
        self._types = {key: types[pk] for key, pk in merged if pk in types} | {x.key: x for x in types.values()}
        self._stored: dict[tuple[int, Category], list[Requirement]] = {}
        for each in Requirement.objects.visible_to(self.user).select_related("type"):
            self._stored.setdefault((each.unit_id, subject_of(each)), []).append(each)
        known = (*(category for _unit, category in self._stored), *map(category_of, types.values()))
        self._categories = {category.key: category for category in known if not category.type_id}
        self._named: dict[tuple[int, Category], list[Requirement]] = {}
        self.each_row(self._take)
        self._note_later_ones()

    def _take(self, index: int) -> None:
        unit, category = self._units.find(self._unit_names[index]), self._category(index)
        since, required = self._days[index], self._counts[index]
        if self.is_repeat(index, "required", (unit.code, category, since), required):
            return
        same_day = [each for each in self._stored.get((unit.pk, category), ()) if each.since == since]
        if same_day:
            changed = [self.change(each, {"required": required}) for each in same_day]
            self.count(False, any(changed))
        else:
            name = "" if category.type_id else category.name
            new = Requirement(unit=unit, category=name, type_id=category.type_id, since=since, required=required or 0)
            same_day = [self.add(new, "in_force_from" if since and since > clock.today() else "")]
            self.count(True, False)
        self._named.setdefault((unit.pk, category), []).extend(same_day)

    def _category(self, index: int) -> Category:
        name, type_name = self._category_names[index], self._type_names[index]
        if name and type_name:
            raise Refusal("category", _("Give either a category or an equipment type."))
        if name and (known := self._categories.get(text.key(name))):
            return known
        # Reports call a type that has no category by its own name, so either column may hold one.
        wanted = name or type_name or self.options.type
        if not wanted:
            raise Refusal("category", _("Give either a category or an equipment type."))
        field = "category" if name else "type"
        if kind := self._types.get(text.key(wanted)):
            if kind.category:
                said = _("This type counts in the category “%(category)s”. Name the category instead.")
                raise Refusal(field, said % {"category": kind.category})
            return category_of(kind)
        if not name:
            raise Refusal(field, _("There is no such equipment type."))
        # A misspelt category would leave the unit short for ever.
        raise Refusal(field, _("No equipment type has this category. Give it to a type in the catalogue first."))

    def _note_later_ones(self) -> None:
        for key, named in self._named.items():
            days = [each.since for each in named if each.since]
            for each in self._stored.get(key, ()):
                if each.since and all(each.since > day for day in days):
                    said = _("%(unit)s, %(category)s: from %(day)s the stored requirement of %(count)s still holds.")
                    names = {"unit": self._units.visible[each.unit_id], "category": each, "count": each.required}
                    self.outcome.notes.append(said % (names | {"day": formats.day(each.since)}))
