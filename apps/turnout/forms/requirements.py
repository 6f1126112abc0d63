import hashlib
from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine import Scope
from apps.core import clock, text
from apps.core.forms.fields import DayField, WholeField
from apps.equipment import requirements
from apps.equipment.models import Asset, EquipmentType, Loan, Requirement
from apps.equipment.models.requirement import MOST_REQUIRED
from apps.equipment.requirements import Category
from apps.units.access import Request
from apps.units.editing import ActionForm
from apps.units.models import Unit


def field_name(category: Category) -> str:
    """It does not depend on the other rows, so a kept draft fills the right one."""
    return "required_" + hashlib.sha256(category.key.encode()).hexdigest()[:12]


def _number(**options: Any) -> WholeField:
    field = WholeField(required=False, min_value=0, max_value=MOST_REQUIRED, **options)
    field.widget.attrs["inputmode"] = "numeric"
    return field


class RequirementsForm(ActionForm):
    """A number for each category that the unit or those below it hold, and a row for one that they do not."""

    def __init__(self, request: Request, unit: Unit) -> None:
        super().__init__(request)
        self.unit, self.scope = unit, Scope(unit)
        self.held, stored = _holdings(self.scope), self._stored()
        self.categories = {field_name(each): each for each in _by_name({*self.held, *stored})}
        for name, category in self.categories.items():
            count = self.held.get(category, {}).get(unit.pk, 0)
            self.fields[name] = _number(
                label=category.name,
                initial=stored.get(category),
                show_hidden_initial=True,
                help_text=gettext("This unit has %(count)s.") % {"count": count} if count else "",
            )
        known = {requirements.category_of(kind) for kind in EquipmentType.objects.visible_to(self.user)}
        self.known = {each.key: each for each in known}
        if others := [(each.key, each.name) for each in _by_name(known - {*self.categories.values()})]:
            self.fields["other"] = forms.ChoiceField(label=_("Something that it does not have"), required=False)
            self.fields["other"].choices = [("", "—"), *others]  # type: ignore[attr-defined]
            self.fields["other_required"] = _number(label=_("How many of that"))
        self.fields["since"] = DayField(
            label=_("In force from"),
            required=False,
            initial=clock.today(),
            help_text=_("Leave it empty to judge the whole log by these numbers."),
        )
        if len(self.scope.units) > 1 and not self.scope.is_above_regions:
            self.fields["below"] = forms.BooleanField(
                label=_("Apply to the units below as well"),
                required=False,
                initial=not stored and not any(unit.pk in holders for holders in self.held.values()),
                help_text=_("Each number then goes to every unit that has such equipment, and replaces its own."),
            )
        self.units_set: set[int] = set()

    def full_clean(self) -> None:
        """Treats the extra row as an ordinary one once it is saved, as the same form sent again still names it."""
        data: Any = self.data
        category = self.known.get(data.get("other", ""))
        if category and (name := field_name(category)) in self.fields and name not in data:
            data[name], data["other"], data["other_required"] = data.get("other_required", ""), "", ""
        super().full_clean()

    def clean(self) -> None:
        data = self.cleaned_data
        if data.get("since") and data["since"] > clock.today():
            self.add_error("since", gettext("This is in the future."))
        if data.get("other") and data.get("other_required", 0) is None:
            self.add_error("other_required", gettext("Say how many are required."))
        if data.get("other") == "" and data.get("other_required") is not None:
            self.add_error("other", gettext("Choose what is required."))

    def perform(self) -> Unit:
        data = self.cleaned_data
        ids = list(self.scope.position) if data.get("below") else [self.unit.pk]
        units = list(Unit.objects.filter(pk__in=ids).order_by("pk").select_for_update(no_key=True))
        stored = self._stored()
        for category, required in self._wanted(stored).items():
            if required is None:
                self._set([self.unit], category, None)
                continue
            # A headquarters with no tankers must not be left short of them for ever.
            holders = {*self.held.get(category, ()), *[self.unit.pk] * (category in stored)}
            chosen = [each for each in units if each.pk in holders] if data.get("below") and holders else [self.unit]
            self._set(chosen, category, required)
        return self.unit

    def _set(self, units: list[Unit], category: Category, required: int | None) -> None:
        since = None if required is None else self.cleaned_data["since"]
        for unit in units:
            requirements.set_required(unit, category, required, self.user, since)
            self.units_set.add(unit.pk)

    def _wanted(self, stored: dict[Category, int]) -> dict[Category, int | None]:
        """A number that somebody else changed meanwhile stays if this person left it, and is asked about if not."""
        data: Any = self.data
        wanted, clashes = {}, {}
        for name, category in self.categories.items():
            typed, now, shown = self.cleaned_data[name], stored.get(category), self.add_initial_prefix(name)
            seen = int(data[shown]) if data.get(shown, "").isdecimal() and len(data[shown]) < 9 else None
            if now in (seen, typed):
                if (typed, now) != (None, None):
                    wanted[category] = typed
            elif typed != seen:
                said = gettext("Somebody else changed this to %(count)s meanwhile. Check your number and save again.")
                clashes[name], data[shown] = (
                    said % {"count": "—" if now is None else now},
                    "" if now is None else str(now),
                )
        if clashes:
            raise ValidationError(clashes)
        if other := self.cleaned_data.get("other"):
            wanted[self.known[other]] = self.cleaned_data["other_required"]
        return wanted

    def _stored(self) -> dict[Category, int]:
        own = sorted(Requirement.objects.filter(unit=self.unit).select_related("type"), key=requirements.in_order)
        return {requirements.subject_of(each): each.required for each in own}


def _by_name(categories: set[Category]) -> list[Category]:
    return sorted(categories, key=lambda each: (text.sort_key(each.name), each.key))


def _holdings(scope: Scope) -> dict[Category, dict[int, int]]:
    """How many assets each unit has as its own. One on loan counts for its lender."""
    assets = Asset.objects.filter(pk__in=scope.asset_ids).exclude(in_service_to__lt=clock.today())
    lent = Loan.objects.open().filter(placement__asset__in=assets).select_related("placement")
    lenders = {loan.placement.asset_id: loan.lender_id for loan in lent}
    rows = list(assets.order_by().values_list("pk", "unit", "type"))
    kinds = EquipmentType.objects.in_bulk({kind for _pk, _unit, kind in rows})
    categories = {pk: requirements.category_of(kind) for pk, kind in kinds.items()}
    held: dict[Category, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for pk, unit_id, kind in rows:
        if (owner := lenders.get(pk, unit_id)) in scope.position:
            held[categories[kind]][owner] += 1
    return dict(held)
