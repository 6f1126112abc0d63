"""The units and assets that rows name: found within the person's rights, or planned as new."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.core import text
from apps.core.numbers import Unreadable
from apps.equipment.matching import former_marks, plate_key
from apps.equipment.models import Asset, FormerName, Placement
from apps.units.matching import NoMatch, unit_matcher
from apps.units.models import Role, Unit

from ..outcome import BadFile
from .base import ImportPlan, Refusal

_SHORTEST_PLATE = 6


@contextmanager
def refusing(field: str) -> Iterator[None]:
    """A rule that the forms apply refuses the row."""
    try:
        yield
    except ValidationError as error:
        raise Refusal(field, error.messages[0]) from None


class PlateFinder:
    """Finds a plate among other words, as in «АЦ-40 (АА 1234 ВВ)»."""

    def __init__(self, assets: Iterable[Asset]) -> None:
        self._by_plate: dict[str, list[Asset]] = {}
        assets = list(assets)
        former = former_marks(assets)
        for asset in assets:
            for key in {plate_key(asset.plate), *(plate_key(plate) for _number, plate in former[asset.pk])} - {""}:
                self._by_plate.setdefault(key, []).append(asset)

    def bearing(self, plate: str | None) -> list[Asset]:
        return self._by_plate.get(plate_key(plate), [])

    def within(self, words: str) -> list[Asset]:
        tokens = text.tokens(words)[:60]
        runs = {"".join(tokens[start : start + length]) for start in range(len(tokens)) for length in range(1, 6)}
        return [asset for run in runs if len(run) >= _SHORTEST_PLATE for asset in self._by_plate.get(run, ())]


class Units:
    def __init__(self, plan: ImportPlan) -> None:
        self._plan = plan
        self.visible = {unit.pk: unit for unit in Unit.objects.visible_to(plan.user)}
        self.writable = set(Unit.objects.visible_to(plan.user, Role.OFFICER).values_list("pk", flat=True))
        self._administered = set(Unit.objects.visible_to(plan.user, Role.ADMINISTRATOR).values_list("pk", flat=True))
        self._matcher = unit_matcher(self.visible.values())
        self._found: dict[str, Unit] = {}
        self.default: Unit | None = None
        if name := text.tidy(plan.options.unit):
            try:
                self.default = self.find(name)
            except Refusal as refusal:
                raise BadFile(f"--unit {name}: {refusal.cause}") from None

    @cached_property
    def taken_codes(self) -> set[str]:
        return {text.key(code) for code in Unit.objects.values_list("code", flat=True)}

    def find(self, name: str | None) -> Unit:
        """A unit to import into: the named one, or else the one in the options."""
        if not name:
            if self.default is None:
                raise Refusal("unit", _("The unit is needed: fill in its column, or give --unit."))
            return self.default
        if name not in self._found:
            unit = self.known(name) or self._create(name)
            if unit.pk:
                self.require_officer(unit.pk, "unit")
            self._found[name] = unit
        return self._found[name]

    def known(self, name: str) -> Unit | None:
        """Finds the unit by name. It returns None only where the options allow the unit to be created."""
        try:
            return self._matcher.get(name) if self._plan.options.create else self._matcher.find(name)
        except NoMatch as error:
            raise Refusal("unit", f"{error} " + _("To add it, use --create.")) from None
        except Unreadable as error:
            raise Refusal("unit", str(error)) from None

    def require_officer(self, unit_id: int, field: str) -> None:
        if unit_id not in self.writable:
            raise Refusal(field, _("This belongs to a unit in which you are not a logistics officer."))

    def require_administrator(self, unit: Unit | None, field: str) -> None:
        """Refuse the row unless the person administers the unit. None stands for the top of the tree."""
        if self._plan.user is None or self._plan.user.is_superuser:
            return
        if unit is None:
            raise Refusal(field, _("Only the administrator of the installation can add a top unit."))
        if unit.pk and unit.pk not in self._administered:
            raise Refusal(field, _("Only an administrator of the unit can change it or add units under it."))

    def _create(self, name: str) -> Unit:
        parent = self.default if self._plan.options.unit else self._own_top()
        self.require_administrator(parent, "unit")
        if text.key(name) in self.taken_codes:
            raise Refusal("unit", _("This code is not available."))
        unit = self._plan.add(Unit(code=name, name=name, parent=parent), "unit", _("New units"))
        self._matcher.add(unit, name)
        return unit

    def _own_top(self) -> Unit | None:
        """The one unit at the head of all that the person administers. The owner may add top units, so has none."""
        if self._plan.user is None or self._plan.user.is_superuser:
            return None
        tops = [self.visible[pk] for pk in self._administered if self.visible[pk].parent_id not in self._administered]
        return tops[0] if len(tops) == 1 else None


class KnownAssets:
    """The assets that the person's units hold or once held, each with its placements in order."""

    def __init__(self, plan: ImportPlan) -> None:
        self._plan = plan
        held = Placement.objects.visible_to(plan.user).values("asset")
        self.assets = {asset.pk: asset for asset in Asset.objects.filter(pk__in=held).select_related("type")}
        self.history: dict[int, list[Placement]] = {pk: [] for pk in self.assets}
        for placement in Placement.objects.filter(asset__in=held):
            self.history.get(placement.asset_id, []).append(placement)

    @cached_property
    def plates(self) -> PlateFinder:
        return PlateFinder(self.assets.values())

    @cached_property
    def _taken(self) -> set[str]:
        former = FormerName.objects.of(Asset).values_list("key", flat=True)
        return {*map(text.key, Asset.objects.values_list("number", flat=True)), *former}

    @cached_property
    def _successors(self) -> dict[str, Asset]:
        former = former_marks(self.assets.values())
        return {text.key(number): asset for pk, asset in self.assets.items() for number, _plate in former[pk] if number}

    def passes_over(self, number: str) -> bool:
        """A fleet list's row of an asset that was merged away must not overwrite the one that stayed."""
        if asset := self._successors.get(text.key(number)):
            said = _("Asset %(former)s was merged into %(number)s, so its row changes nothing.")
            if (note := said % {"former": number, "number": asset.number}) not in self._plan.outcome.notes:
                self._plan.outcome.notes.append(note)
                self._plan.count(False, False)
        return asset is not None

    def require_free(self, number: str) -> None:
        if text.key(number) in self._taken:
            raise Refusal("asset", _("This inventory number is not available."))
