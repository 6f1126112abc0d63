"""Adding an asset, editing it, and ending its service."""

from datetime import timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import clock, text
from apps.core.forms.fields import DayField, TextField
from apps.units import changes, history
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm
from apps.units.models import Change

from .. import asset_rules, catalogue, placements
from ..models import Asset

RESENT_WITHIN = timedelta(minutes=10)
NUMBER_TAKEN = _("This inventory number is not available.")


class AssetForm(TrackedForm):
    duplicate = ("number", NUMBER_TAKEN)
    field_order = ["number", "plate", "type_name"]

    type_name = TextField(
        label=_("Equipment type"),
        max_length=200,
        help_text=_("Choose a model from the list, or type a new one to add it."),
        widget=forms.TextInput({"list": "types", "autocomplete": "off"}),
    )

    class Meta(TrackedForm.Meta):
        model = Asset
        fields = ["number", "plate", "in_service_from"]
        help_texts = {
            "in_service_from": _(
                "For example, 05.03.2024. Without it, the asset counts as working since the log began, "
                "which makes a newer one look more reliable than it is."
            ),
            "second_hand": _("It had been used before that day, so its components were not new."),
        }

    def validate_unique(self) -> None:
        """`perform` checks the number: it knows other spellings, and the same form sent twice."""

    def namesake(self) -> Asset | None:
        """Another asset with this number, however it is spelled."""
        number = self.instance.number
        alike = Asset.objects.filter(search__startswith=f"{text.squashed(number)} ").exclude(pk=self.instance.pk or 0)
        return next((each for each in alike if text.key(each.number) == text.key(number)), None)


class NewAssetForm(AssetForm):
    class Meta(AssetForm.Meta):
        fields = ["number", "plate", "unit", "state", "in_service_from", "second_hand"]

    def perform(self) -> Asset:
        asset = self.instance
        asset.type = catalogue.type_named(self.cleaned_data["type_name"], asset.unit, self.user)
        if (namesake := self.namesake()) is None:
            return placements.register(asset, self.user)
        if not self._just_added(namesake):
            raise ValidationError({"number": NUMBER_TAKEN})
        return namesake

    def _just_added(self, stored: Asset) -> bool:
        """Tells whether this same form, sent twice, has just added the stored asset."""
        own = history.changes_of(stored, self.user).filter(user=self.user, action=Change.Action.CREATED)
        same = changes.snapshot(stored) == changes.snapshot(self.instance)
        return same and own.filter(at__gte=clock.now() - RESENT_WITHIN).exists()


class EditAssetForm(AssetForm):
    seen_type = forms.CharField(widget=forms.HiddenInput, required=False)
    dates_are_real = forms.BooleanField(label=_("I have checked these dates, and they are right"), required=False)

    class Meta(AssetForm.Meta):
        fields = ["number", "plate", "in_service_from", "in_service_to", "second_hand"]

    def __init__(self, request: Request, instance: Asset) -> None:
        super().__init__(request, instance=instance)
        self.initial["type_name"] = self.initial["seen_type"] = instance.type.name
        if instance.in_service_to is None:
            del self.fields["in_service_to"]
        self._assumed = [
            end
            for end in ("from", "to")
            if getattr(instance, f"{end}_assumed") and getattr(instance, f"in_service_{end}")
        ]
        for end in self._assumed:
            self.fields[f"in_service_{end}"].help_text = _("Assumed from the log. Enter the real date if you know it.")
        if not self._assumed:
            del self.fields["dates_are_real"]

    def perform(self) -> Asset:
        asset = self.edited()
        if "number" in self.changed_data and self.namesake():
            raise ValidationError({"number": NUMBER_TAKEN})
        for end in ("from", "to"):
            confirmed = end in self._assumed and self.cleaned_data["dates_are_real"]
            if confirmed or f"in_service_{end}" in self.changed_data:
                setattr(asset, f"{end}_assumed", False)
        stored = Asset.objects.get(pk=asset.pk)
        if "in_service_from" in self.changed_data:
            asset_rules.check_first_day(asset, stored.in_service_from, asset.in_service_from, self.user)
        if "in_service_to" in self.changed_data:
            asset_rules.check_last_day(asset, stored.in_service_to, asset.in_service_to, self.user)
        if self._retypes():
            asset_rules.check_new_type(asset, self.user, "type_name")
            asset.type = catalogue.type_named(self.cleaned_data["type_name"], asset.unit, self.user)
        return changes.save(asset, self.user)

    def _retypes(self) -> bool:
        left_alone = self.instance.type.key, text.key(self.cleaned_data["seen_type"])
        return text.key(self.cleaned_data["type_name"]) not in left_alone

    def conflicted(self, conflict: changes.Conflict) -> None:
        super().conflicted(conflict)
        if isinstance(conflict.stored, Asset):
            data: Any = self.data
            if text.key(data["type_name"]) == text.key(data.get("seen_type", "")):
                data["type_name"] = conflict.stored.type.name
            data["seen_type"] = conflict.stored.type.name


class WriteOffForm(ActionForm):
    in_service_to = DayField(label=_("Last day in service"), initial=clock.today)

    def __init__(self, request: Request, asset: Asset) -> None:
        super().__init__(request)
        self.asset = asset

    def perform(self) -> Asset:
        asset, last_day = changes.locked(self.asset), self.cleaned_data["in_service_to"]
        if last_day > clock.today():
            raise ValidationError({"in_service_to": gettext("This is in the future.")})
        asset_rules.check_last_day(asset, asset.in_service_to, last_day, self.user)
        asset.in_service_to, asset.to_assumed = last_day, False
        return changes.save(asset, self.user)


class ReinstateForm(ActionForm):
    def __init__(self, request: Request, asset: Asset) -> None:
        super().__init__(request)
        self.asset = asset

    def perform(self) -> Asset:
        asset = changes.locked(self.asset)
        try:
            asset_rules.check_last_day(asset, asset.in_service_to, None, self.user)
        except ValidationError as error:  # this form has no field to show it at
            raise ValidationError(error.messages) from None
        asset.in_service_to, asset.to_assumed = None, False
        return changes.save(asset, self.user)
