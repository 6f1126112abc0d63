"""What the forms of a record share: its component and parts, narrowed to the asset's type."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.forms.fields import NumberField, TextField
from apps.equipment import catalogue
from apps.equipment.models import Part
from apps.spares.models import QUANTITY, uncountable
from apps.units.access import Request
from apps.units.editing import TrackedForm
from apps.units.models import Role

from .. import doubts, logbook
from ..models import FailureCause, Record
from .part_choices import PartChoices, known_lines

SPARE_ROWS = 3


def this_minute(*not_before: datetime | None) -> datetime:
    return max(filter(None, (clock.now().replace(second=0), *not_before)))


class RecordForm(TrackedForm):
    role = Role.TECHNICIAN
    duplicate = ("number", _("This asset already has a record with this number."))
    asks_for_parts = True
    parts_are_needed = False
    ends_wait = False

    acknowledged = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta(TrackedForm.Meta):
        model = Record
        fields: tuple[str, ...] = ()

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        self.asset = self.instance.asset
        self.used = logbook.parts_of(self.instance)
        self.lines = known_lines(self.asset, self.user)
        self.row_count = 0
        self.doubts: list[str] = []
        if "component" in self.fields:
            self._add_component()
        if "cause" in self.fields:
            self.fields["cause"] = forms.ChoiceField(
                label=_("Cause"),
                choices=FailureCause,
                required=False,
                widget=forms.RadioSelect,
                help_text=_("Accidents and combat damage count in down time, but raise no failure rate or norm."),
            )
        if self.asks_for_parts:
            self._add_parts()

    def _add_component(self) -> None:
        field: Any = self.fields["component"]
        field.queryset, field.empty_label = self.asset.type.components.all(), _("Not known")
        self.has_components = field.queryset.exists()
        label = _("A component that is not in the list") if self.has_components else _("Component")
        self.fields["new_component"] = TextField(label=label, required=False, max_length=200)

    def _add_parts(self) -> None:
        offered = PartChoices(self.asset, self.lines, self.used)
        self.parts, choices = offered.parts, offered.choices
        rows: list[tuple[int | None, Decimal | int]] = [(part.pk, quantity) for part, quantity in self.used.items()]
        rows += [(None, 1)] * SPARE_ROWS if self.parts else []
        self.row_count = len(rows)
        for row, (part_id, quantity) in enumerate(rows):
            self.fields[f"part_{row}"] = forms.TypedChoiceField(
                label=_("Part"), choices=choices, coerce=int, required=False, initial=part_id
            )
            self.fields[f"quantity_{row}"] = self._quantity(quantity)
        label = _("A part that is not in the list") if self.parts else _("Part")
        self.fields["part_new"] = TextField(label=label, required=False, max_length=200)
        self.fields["quantity_new"] = self._quantity(1)
        self.fields["not_from_kit"] = forms.BooleanField(
            label=_("Do not take added parts from the kit"),
            help_text=_("For parts from elsewhere, or an old repair that a stocktake has already covered."),
            required=False,
        )

    @staticmethod
    def _quantity(initial: Decimal | int) -> NumberField:
        return NumberField(label=_("Quantity"), required=False, initial=initial, min_value=Decimal("0.001"), **QUANTITY)

    def part_rows(self) -> list[list[tuple[forms.BoundField, forms.BoundField]]]:
        """Returns the part rows to show at once, and those to keep folded away."""
        rows = [(self[f"part_{row}"], self[f"quantity_{row}"]) for row in (*range(self.row_count), "new")]
        return [rows[: len(self.used) + 1], rows[len(self.used) + 1 :]]

    def has_more_parts(self) -> bool:
        return any(part.value() or quantity.errors for part, quantity in self.part_rows()[1])

    def clean_cause(self) -> str:
        """Keep the record's cause if none is sent, as by a page opened before an upgrade."""
        return self.cleaned_data["cause"] or self.instance.cause

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        for row in (*range(self.row_count), "new") if self.asks_for_parts else ():
            chosen, name = given.get(f"part_{row}"), f"quantity_{row}"
            if chosen and name in given and given[name] is None:
                self.add_error(name, gettext("Enter how many were used."))
            elif chosen in self.parts and name in given and (cause := uncountable(self.parts[chosen], given[name])):
                self.add_error(name, cause)
        return given

    def _typed_parts(self, adding: bool = True) -> logbook.Parts:
        """Returns the typed parts and quantities. Without `adding`, a name that the catalogue lacks is left out."""
        given, parts = self.cleaned_data, dict[Part, Decimal]()
        for row in (*range(self.row_count), "new"):
            if not (chosen := given[f"part_{row}"]):
                continue
            part: Part | None
            if row != "new":
                part = self.parts[chosen]
            elif adding:
                part = catalogue.part_named(chosen, self.asset.unit, self.user)
            else:
                part = catalogue.part_meant(chosen, self.user, self.asset.unit)
            if part:
                parts[part] = parts.get(part, 0) + given[f"quantity_{row}"]
        return parts

    def _changed(self) -> set[str]:
        return set(self.changed_data)

    def _doubted(self) -> dict[str, str]:
        parts = self._typed_parts(adding=False) if self.asks_for_parts else None
        return doubts.slips(self.instance, parts, self._changed())

    def submit(self) -> Record | None:
        """Ask the person about each doubtful value once before saving."""
        if not self.is_valid():
            return None
        found = self._doubted()
        if found.keys() - set(self.cleaned_data["acknowledged"].split()):
            self.doubts = list(found.values())
            self.data["acknowledged"] = " ".join(found)  # type: ignore[index]
            return None
        return super().submit()

    def perform(self) -> Record:
        record, given = self.edited(), self.cleaned_data
        if given.get("new_component"):
            record.component = catalogue.component_named(self.asset.type, given["new_component"], self.user)
        parts = self._typed_parts() if self.asks_for_parts else None
        return logbook.save(record, self.user, parts, from_stock=not given.get("not_from_kit"))
