from django.utils.translation import gettext as _

from apps.core import numbers, text
from apps.units import structure
from apps.units.matching import unit_matcher
from apps.units.models import Unit

from .base import ImportPlan, Refusal
from .references import Units, refusing


class UnitsPlan(ImportPlan):
    """Rows may come in any order. An empty parent leaves a stored unit where it is."""

    def build(self) -> None:
        table = self.table
        self._units = Units(self)
        self._codes, self._parent_names = table.names("code", 100), table.names("parent")
        self._columns: dict[str, list] = {
            "name": table.names("name"),
            "log_start": table.days("log_start"),
            "readiness_target": table.floats("readiness_target", numbers.PERCENT),
            "sufficiency_target": table.floats("sufficiency_target", numbers.PERCENT),
            "delivery_hours": table.floats("delivery_hours", numbers.HOURS),
        }
        self._stored = {text.key(unit.code): unit for unit in self._units.visible.values()}
        self._exact = {unit.code: unit for unit in self._units.visible.values()}
        self._of_row: dict[int, Unit] = {}
        self._updated: set[int] = set()
        self.each_row(self._take)
        fresh = [unit for unit in self._of_row.values() if not unit.pk]
        self._adopt_default(fresh)
        self._matcher = unit_matcher([*self._units.visible.values(), *self._new[Unit], *fresh])  # type: ignore[list-item]
        for index in table.bad:  # the children of a bad row are not wrong themselves, unless it is skipped
            if (code := self._codes[index]) and not self.options.skip_bad and text.key(code) not in self._stored:
                self._matcher.add(Unit(code=code), code)
        self.each_row(self._attach)
        self._new[Unit].sort(key=lambda unit: len(self._ancestors(unit)))  # type: ignore[arg-type]

    def _adopt_default(self, fresh: list[Unit]) -> None:
        """The options may ask to create a unit that the file describes too, and it must be created only once."""
        default = self._units.default
        if default is None or default.pk:
            return
        if described := next((unit for unit in fresh if text.key(unit.code) == text.key(default.code)), None):
            self._new[Unit].remove(default)
            self.outcome.created.pop(_("New units"))
            self._units.default = described

    def _take(self, index: int) -> None:
        code, values = self._codes[index] or "", self.given(index, self._columns)
        if self.is_repeat(index, "code", text.key(code), (values, self._parent_names[index])):
            return
        unit = self._exact.get(code) or self._stored.get(text.key(code))
        if not unit or unit.log_start != values.get("log_start"):
            with refusing("log_start"):
                structure.check_log_start(values.get("log_start"))
        if unit:
            if self.change(unit, values):
                self._units.require_administrator(unit, "code")
                self._updated.add(index)
        elif text.key(code) in self._units.taken_codes:
            raise Refusal("code", _("This code is not available."))
        else:
            unit = Unit(code=code, **values)
        self._of_row[index] = unit

    def _attach(self, index: int) -> None:
        if (unit := self._of_row.get(index)) is None:
            return
        parent = None if unit.pk or unit is self._units.default else self._units.default
        if name := self._parent_names[index]:
            try:
                parent = self._matcher.find(name)
            except numbers.Unreadable as error:
                raise Refusal("parent", str(error)) from None
        if parent and any(each is unit for each in (parent, *self._ancestors(parent))):
            raise Refusal("parent", _("A unit cannot stand under itself or under one of its own units."))
        if not unit.pk:
            self._units.require_administrator(parent, "parent")
            unit.parent = parent
            self.add(unit)
        elif parent and (not parent.pk or parent.pk != unit.parent_id):
            self._units.require_administrator(unit, "code")
            self._units.require_administrator(parent, "parent")
            if self.user and not structure.may_detach(self.user, unit):
                raise Refusal("parent", _("Only an administrator of its present parent can move a unit."))
            self.change(unit, {"parent": parent})
            self._updated.add(index)
        self.count(not unit.pk, index in self._updated)

    def _ancestors(self, unit: Unit) -> list[Unit]:
        """The unit's ancestors, with the moves that this import has planned so far."""
        found: list[Unit] = []
        while parent := (self._units.visible.get(unit.parent_id) if unit.parent_id else unit.parent):
            found.append(unit := parent)
        return found
