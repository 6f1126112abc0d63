"""What to compare. Pages and the API read their parameters through these forms."""

from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _

from apps.core import text
from apps.core.forms.holding import HoldsResults
from apps.units.models import Unit, User
from apps.units.tree import Tree

from ..engine.comparison import Holdings, Pair, Ranking, Side, in_two_units

EVERY_TYPE = "*"
_BLANK = ("", "—")


class Choice(HoldsResults):
    def __init__(self, holdings: Holdings, data: QueryDict) -> None:
        super().__init__(data.copy())
        self.holdings = holdings
        self.sides = {str(side.type.pk): side for side in holdings.sides()}

    def type_field(self, label: str) -> forms.ChoiceField:
        choices = [_BLANK, *((pk, side.type.name) for pk, side in self.sides.items())]
        missing = _("This type has no observed time here in this period. Choose another type or period.")
        return forms.ChoiceField(
            label=label, choices=choices, required=False, error_messages={"invalid_choice": missing}
        )


class CategoryChoice(Choice):
    """A choice of category. It defaults to that of `type`, else the one with most failures, else every type."""

    def __init__(self, holdings: Holdings, data: QueryDict) -> None:
        super().__init__(holdings, data)
        members = defaultdict(list)
        for side in self.sides.values():
            if side.type.category:
                members[text.key(side.type.category)].append(side)
        names = {key: sides[0].type.category for key, sides in members.items()}
        self.members = {names[key]: members[key] for key in sorted(members, key=lambda key: text.sort_key(names[key]))}
        given = data.get("category") or self._usual(data.get("type", ""))
        self.data = {"category": given if given == EVERY_TYPE else names.get(text.key(given), given)}
        self.fields["category"] = forms.ChoiceField(
            label=_("Category"),
            choices=[*((name, name) for name in self.members), (EVERY_TYPE, _("All types"))],
            error_messages={"invalid_choice": _("No type of this category has observed time here in this period.")},
        )

    def _usual(self, type_id: str) -> str:
        rankable = {name: sides for name, sides in self.members.items() if len(sides) > 1}
        if type_id in self.sides:
            return next((name for name, sides in rankable.items() if self.sides[type_id] in sides), EVERY_TYPE)
        return max(rankable, key=lambda name: sum(side.failures for side in rankable[name]), default=EVERY_TYPE)

    def ranking(self) -> Ranking:
        category = self.cleaned_data["category"]
        return Ranking(list(self.sides.values()) if category == EVERY_TYPE else self.members[category])


class PairChoice(Choice):
    """`pair` stays None until both sides are chosen."""

    pair: Pair | None = None


class TwoTypes(PairChoice):
    def __init__(self, holdings: Holdings, data: QueryDict) -> None:
        super().__init__(holdings, data)
        self.fields["type"] = self.type_field(_("Equipment type"))
        self.fields["other_type"] = self.type_field(_("Compare with"))

    def clean(self) -> dict[str, Any]:
        first, second = self.cleaned_data.get("type"), self.cleaned_data.get("other_type")
        if first and second:
            if first == second:
                raise ValidationError({"other_type": _("Choose two different types.")})
            self.pair = Pair(self.sides[first], self.sides[second])
        return self.cleaned_data


class TwoUnits(PairChoice):
    def __init__(self, holdings: Holdings, data: QueryDict, user: User) -> None:
        super().__init__(holdings, data)
        visible = Tree(Unit.objects.visible_to(user)).walk()
        others = [(unit, depth) for unit, depth in visible if unit != holdings.analysis.unit]
        self.units = {str(unit.pk): unit for unit, _depth in others}
        self.fields["type"] = self.type_field(_("Equipment type"))
        self.fields["other_unit"] = forms.ChoiceField(
            label=_("Compare with"),
            choices=[_BLANK, *((unit.pk, "\u00a0\u00a0" * depth + unit.name) for unit, depth in others)],
            required=False,
            error_messages={"invalid_choice": _("Choose another of the units that you can see.")},
        )

    def clean(self) -> dict[str, Any]:
        kind, other = self.cleaned_data.get("type"), self.cleaned_data.get("other_unit")
        if kind and other:
            sides = in_two_units(self.holdings, self.sides[kind].type, self.units[other])
            if empty := next((side for side in sides if not side.hours), None):
                raise ValidationError({"other_unit": _nothing_in(empty)})
            self.pair = Pair(*sides)
        return self.cleaned_data


def _nothing_in(side: Side) -> str:
    if side.without:
        return _(
            "All observed time of this type in %(outer)s belongs to %(inner)s, so there is nothing to compare."
        ) % {
            "outer": side.unit,
            "inner": side.without,
        }
    return _("%(unit)s has no observed time for this type in this period.") % {"unit": side.unit}
