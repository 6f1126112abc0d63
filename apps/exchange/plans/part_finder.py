"""The part that each name in a file means: a known one, one that the person is asked about, or a new one."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property

from django.utils.translation import gettext as _

from apps.core import text
from apps.equipment import measures
from apps.equipment.models import FormerName, Part, PartName
from apps.equipment.part_matching import NameIndex, differ_in_a_number, likeness
from apps.spares.models import KitLine
from apps.units.matching import unit_matcher
from apps.units.models import Role, Unit

from ..outcome import Question, Replacement, listed
from ..part_lists import head_of
from .base import ImportPlan

NEW = "new"
_OFFERED = 4
_MOST_COMPARED, _MOST_ASKED, _MOST_LISTED = 500, 40, 300
# An export has these under their own names. It spells each part exactly, so nothing in it is split or joined.
_EXPORTED = {"records": ("record_group", "parts_arrived", "measure"), "kits": ("store", "set_size", "resupply_hours")}


class PartFinder:
    """`meet` each name, then `settle` them all, then take each row's `part`. Names go by their `text.key`."""

    def __init__(self, plan: ImportPlan) -> None:
        self._plan, self._is_stock_list = plan, plan.table.kind.name == "kits"
        self.is_export = all(plan.table.titles.get(field) == field for field in _EXPORTED[plan.table.kind.name])
        self._parts = {part.key: part for part in Part.objects.all()}
        seen = set(Part.objects.visible_to(plan.user).values_list("pk", flat=True))
        # Only what the person may see is matched loosely, or named in a question.
        self._visible = [part for part in self._parts.values() if part.pk in seen]
        self._spelt = {part.name.casefold() for part in self._parts.values()}
        self._index = NameIndex((part.name, part.key) for part in self._visible)
        self._by_code: dict[str, set[str]] = defaultdict(set)
        for part in self._visible:
            if part.code:
                self._by_code[part.code_key].add(part.key)
        self._new: dict[str, str] = {}
        self._new_index = NameIndex[str]()
        self._joined: dict[str, str] = {}
        self._to_remember: dict[str, list[str]] = defaultdict(list)
        self._said: dict[str, list[str]] = defaultdict(list)
        self._measured: set[str] = set()
        self._coded: set[str] = set()
        self._former: dict[str, int] = {}
        self._learn_former_names(seen)
        self._other_names = PartName.objects.in_force(plan.user, self._default_unit())
        for key, other in self._other_names.items():
            self._spelt.add(other.name.casefold())
            if key not in self._parts:
                self._joined[key] = other.part.key
                self._index.add(other.name, other.part.key)
        for word, name in plan.options.values.get("part", {}).items():
            self._take_value(text.tidy(word), text.tidy(name))

    def _learn_former_names(self, seen: set[int]) -> None:
        for former in FormerName.objects.of(Part).select_related("part"):
            part, code = former.successor, text.key(former.code)
            if former.key not in self._parts:
                self._spelt.add(former.name.casefold())
                self._joined[former.key], self._former[former.key] = part.key, former.pk
                if part.pk in seen:
                    self._index.add(former.name, part.key)
            if code and part.pk in seen:
                self._by_code[code].add(part.key)
                if code != part.code_key:
                    self._former.setdefault(code, former.pk)

    def former(self, name: str | None, code: str | None) -> int | None:
        """Tells apart the merged parts that now go by one key. None for the part that stayed."""
        return self._former.get(text.key(name or code or ""))

    def _default_unit(self) -> Unit | None:
        name = text.tidy(self._plan.options.unit)
        return unit_matcher(Unit.objects.visible_to(self._plan.user)).get(name) if name else None

    def _take_value(self, word: str, name: str) -> None:
        target = self.meet(name) if name else ""
        if word and (key := text.key(word)) != target:
            self._joined[key] = target
            self._spelt.add(word.casefold())
            if key not in self._parts and target:
                self._to_remember[target].append(word)

    def is_spelt(self, name: str) -> bool:
        return name.casefold() in self._spelt

    def is_head(self, name: str) -> bool:
        return name.casefold() in self._heads

    @cached_property
    def _heads(self) -> set[str | None]:
        return set(map(head_of, self._spelt))

    def measure_of(self, name: str) -> str | None:
        if (key := self._key(name)) is None:
            return None
        return self._parts[key].measure if key in self._parts else ""

    def is_stored(self, name: str) -> bool:
        return self._key(name) in self._parts

    def _key(self, name: str) -> str | None:
        if (key := text.key(name)) in self._joined:
            return self._joined[key]
        if key in self._parts or key in self._new:
            return key
        return None if self.is_export else self._index.same_words(name) or self._new_index.same_words(name)

    def meet(self, name: str) -> str:
        """The key that the name goes by; empty if the person said that it is no part."""
        if (key := self._key(name)) is None:
            self._new[key := text.key(name)] = name
            self._new_index.add(name, key)
        return key

    def key_by_code(self, code: str, name: str = "", is_trusted: Callable[[Part], bool] | None = None) -> str | None:
        """Codes come from each unit's own accounts, so a known name outranks one, and a shared one says nothing."""
        if len(keys := self._by_code.get(text.key(code), ())) != 1 or (name and self.is_stored(name)):
            return None
        part = self._parts[next(iter(keys))]
        if not name:
            return part.key
        if self.is_export or not (is_trusted is None or is_trusted(part) or likeness(name, part.name)):
            return None
        if differ_in_a_number(name, part.name):
            asked = _("“%(name)s” has the code of “%(part)s”, but the numbers in their names differ. Which part is it?")
            choices = [(NEW, _("A new part")), (part.name, part.name)]
            question = Question(f"part:{name}", "part", asked % {"name": name, "part": part}, choices, taken=NEW)
            if self._plan.ask(question) == NEW:
                return None
        self._say(_("Matched by their codes: %(names)s."), f"{name} → {part}")
        return part.key

    def settle(self, uses: Mapping[str, float]) -> None:
        """Asks about each new name that is like a known one, or like a more used one in the same log."""
        asked = {question.key for question in self._plan.outcome.questions}
        given = {text.key(name) for name in self._plan.options.values.get("part", {}).values()}
        new = [] if self.is_export else sorted((key for key in uses if key in self._new), key=lambda key: -uses[key])
        for place, key in enumerate(new[:_MOST_COMPARED]):
            name, offers_all = self._new[key], place < _MOST_ASKED and not self._is_stock_list
            if key not in given and f"part:{name}" not in asked and (target := self._ask(name, uses[key], offers_all)):
                self._joined[key] = target
                self._to_remember[target].append(name)
            elif not self._is_stock_list:
                self._index.add(name, key)
        if len(new) > _MOST_COMPARED and (self._visible or not self._is_stock_list):
            said = _("Only the %(count)s most used new names were compared with the known parts.")
            self._plan.outcome.notes.append(said % {"count": _MOST_COMPARED})

    def _ask(self, name: str, weight: float, offers_all: bool) -> str | None:
        """A nickname may be like nothing, so the most used names can be pointed at any part that is kept."""
        likely = self._index.likely(name)[:_OFFERED]
        keys = {self._name(key): key for key, _alike in likely}
        choices = [(each, each) for each in keys]
        covering = [alike.score for _key, alike in likely if alike.is_covered]
        is_clear = len(covering) == 1 or (len(covering) > 1 and covering[0] > covering[1] + 0.2)
        choices.insert(len(choices) if is_clear else 0, (NEW, _("A new part")))
        if offers_all:
            keys = {part.name: part.key for part in self._kept} | keys
            choices += [(each, each) for each in keys if (each, each) not in choices]
        if not keys:
            return None
        asked = _("Which part is “%(name)s”?") % {"name": name}
        return keys.get(self._plan.ask(Question(f"part:{name}", "part", asked, choices, False, NEW, weight)))

    @cached_property
    def _kept(self) -> list[Part]:
        lines = KitLine.objects.visible_to(self._plan.user).filter(retired=False)
        return list(Part.objects.filter(pk__in=lines.values("part"))[:_MOST_LISTED])

    def _name(self, key: str) -> str:
        return self._parts[key].name if key in self._parts else self._new[key]

    def part(self, key: str, measure: str, code: str, unit: Unit, index: int) -> Part:
        if key in self._new:
            key = self._joined.get(key, key)
        if (part := self._parts.get(key)) is None:
            part = Part(name=self._new[key], key=key, unit=unit, measure=measures.as_stored(measure), code=code)
            self._parts[key] = self._plan.add(part, "part", _("New parts"))
        if measure and key not in self._measured:
            self._measured.add(key)
            self._give_measure(part, measures.as_stored(measure), index)
        if code and key not in self._coded:
            self._coded.add(key)
            self._give_code(part, code)
        for name in self._to_remember.pop(key, ()):
            self._remember(name, part, unit)
        return part

    def _give_measure(self, part: Part, measure: str, index: int) -> None:
        """A part that only a log has named is in pieces by default, until a stock list says what it is kept in."""
        if part.measure or not measure:
            return
        if not part.pk:
            part.measure = measure
        elif self._is_stock_list and part.pk in self._editable and not part.lines.exists():
            self._plan.change(part, {"measure": measure}, "measure")
            row = self._plan.table.numbers[index]
            self._plan.outcome.replacements.append(Replacement(row, part.name, _("Unit of measure"), _("pcs"), measure))

    def _give_code(self, part: Part, code: str) -> None:
        if not part.pk:
            part.code = part.code or code
        elif text.key(code) != text.key(part.code) and not self._is_former_code(part, code):
            if part.pk in self._editable and (self._is_stock_list or not part.code):
                self._plan.change(part, {"code": code}, "code")
            else:
                self._say(_("The catalogue’s codes were kept, though the file gives others: %(names)s."), part.name)

    def _is_former_code(self, part: Part, code: str) -> bool:
        return text.key(code) in self._former and part.key in self._by_code.get(text.key(code), ())

    @cached_property
    def _editable(self) -> set[int]:
        return set(Part.objects.visible_to(self._plan.user, Role.OFFICER).values_list("pk", flat=True))

    def _remember(self, name: str, part: Part, unit: Unit) -> None:
        """Stores another name of the part for the person's units above this one too, as the same people log them."""
        if (stored := self._other_names.get(key := text.key(name))) and stored.part_id == part.pk:
            return
        mine = set(Unit.objects.visible_to(self._plan.user, Role.OFFICER).values_list("pk", flat=True))
        default = self._default_unit()
        while unit != default and unit.parent and (not unit.parent.pk or unit.parent.pk in mine):
            unit = unit.parent
        if unit.pk and (stored := PartName.objects.filter(unit=unit, key=key).first()):
            self._plan.change(stored, {"part": part}, "part")
        else:
            self._plan.add(PartName(name=name, key=key, part=part, unit=unit), "part")
        self._plan.outcome.created[_("Other names of parts")].append(f"{name} → {part}")

    def _say(self, sentence: str, name: str) -> None:
        """One note for each sentence, however many names it comes to list."""
        names, notes = self._said[sentence], self._plan.outcome.notes
        if name not in names:
            if names:
                notes.remove(sentence % {"names": listed(names)})
            names.append(name)
            notes.append(sentence % {"names": listed(names)})
