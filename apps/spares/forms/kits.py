"""Kits and their lines: what is kept where, and to what norm."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.forms.fields import NumberField, TextField
from apps.equipment import measures
from apps.equipment.catalogue import part_named
from apps.equipment.models import Part
from apps.units import changes
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm
from apps.units.models import Unit

from .. import ledger
from ..models import QUANTITY, Kit, KitLine, Store, uncountable

# Only the statistics read these, so a bulk material has no use for them.
STATISTICAL = ["set_size", "period_days", "resupply_hours", "delivery_hours"]
RARE = ["set_size", "period_days", "next_replenishment", "resupply_hours", "delivery_hours", "price"]


class KitForm(TrackedForm):
    duplicate = ("name", _("There is already such a kit. Give this one a name of its own."))

    class Meta(TrackedForm.Meta):
        model = Kit
        fields = ["store", "asset", "name", "level"]
        help_texts = {
            "store": _("A repair takes parts from the asset’s object kit, else the group kit, else the warehouse."),
            "asset": _("For an object kit only."),
            "name": _("Needed only to tell apart kits of one kind."),
        }

    def __init__(self, request: Request, instance: Kit) -> None:
        super().__init__(request, instance=instance)
        assets: Any = self.fields["asset"]
        assets.queryset = assets.queryset.filter(unit=instance.unit_id)


class LineForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = KitLine
        fields = ["norm", *RARE]
        help_texts = {
            "norm": _("How much the kit should hold."),
            "set_size": _("How many pieces are always replaced together."),
            "resupply_hours": _("Only if each piece used is reordered at once."),
            "delivery_hours": _("The wait for a part when the kit is empty. Leave blank to use the unit’s setting."),
        }

    def __init__(self, request: Request, **options: Any) -> None:
        super().__init__(request, **options)
        if self.instance.pk and self.instance.part.is_bulk:
            for name in STATISTICAL:
                del self.fields[name]


class NewLineForm(LineForm):
    """The part and the unit's group kit are created if need be."""

    duplicate = ("part_name", _("This kit already has this part."))
    field_order = ["part_name", "norm", "counted", "into", "measure"]
    rare = RARE

    part_name = TextField(
        label=_("Part"),
        max_length=200,
        help_text=_("Choose a known part or type a new name."),
        widget=forms.TextInput({"list": "known-parts", "autocomplete": "off", "autofocus": True}),
    )
    counted = NumberField(
        label=_("On hand"), required=False, min_value=0, help_text=_("Leave blank if not counted yet."), **QUANTITY
    )
    into = forms.ModelChoiceField(Kit.objects.all(), label=_("Kit"))
    measure = TextField(
        label=_("Unit of measure"),
        required=False,
        max_length=20,
        help_text=_(
            "Empty for pieces. Sets, pairs and packs are counted too. A bulk material (l, kg) gets no statistics."
        ),
        widget=forms.TextInput({"class": "short"}),
    )

    def __init__(self, request: Request, unit: Unit) -> None:
        super().__init__(request)
        self.unit = unit
        into: Any = self.fields["into"]
        into.queryset = unit.kits.select_related("asset")
        if group := unit.kits.filter(store=Store.GROUP).first():
            into.empty_label = None
        else:
            into.required, into.empty_label = False, _("Group kit (will be created)")
        self.initial["into"] = request.GET.get("kit") or (group and group.pk)

    @property
    def has_rare_input(self) -> bool:
        return self.is_bound and any(name in self.errors or name in self.changed_data for name in RARE)

    def perform(self) -> KitLine:
        line, counted = self.instance, self.cleaned_data["counted"]
        line.part, line.kit = self._part(), self.cleaned_data["into"] or self._group_kit()
        if line.kit.lines.filter(part=line.part, retired=True).exists():
            cause = gettext("This kit has this part as a line that is no longer kept. Bring it back on its page.")
            raise ValidationError({"part_name": cause})
        if counted is not None and (fraction := uncountable(line.part, counted)):
            raise ValidationError({"counted": fraction})
        changes.save(line, self.user)
        if counted is not None:
            ledger.stocktake(line, counted, self.user)
        return line

    def _part(self) -> Part:
        measure = self.cleaned_data["measure"]
        part = part_named(self.cleaned_data["part_name"], self.unit, self.user, measure)
        if measure and measures.read(measure) != measures.read(part.measure):
            cause = gettext("The catalogue keeps this part in “%(measure)s”. Leave this blank, or use another name.")
            raise ValidationError({"measure": cause % {"measure": part.measure or gettext("pcs")}})
        return part

    def _group_kit(self) -> Kit:
        changes.locked(self.unit)
        return self.unit.kits.filter(store=Store.GROUP).first() or changes.save(Kit(unit=self.unit), self.user)


class KeepForm(ActionForm):
    """Retires a line, or brings it back."""

    def __init__(self, request: Request, line: KitLine, retired: bool) -> None:
        super().__init__(request)
        self.line, self.retired = line, retired

    def perform(self) -> KitLine:
        line = changes.locked(self.line)
        if self.retired and line.on_hand:
            raise ValidationError(gettext("This line still has stock. Transfer it or write it off first."))
        # Requisitions stand on this app, so they are reached through their reverse relations.
        if self.retired and (line.ordered.on_order().exists() or line.promised.on_order().exists()):
            raise ValidationError(gettext("A requisition for this line is still open. Receive or cancel it first."))
        line.retired = self.retired
        return changes.save(line, self.user)
