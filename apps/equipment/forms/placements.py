"""Transfers, changes of state, and their correction."""

from datetime import datetime

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.forms.fields import MomentField
from apps.units.access import Request
from apps.units.editing import ActionForm, TrackedForm
from apps.units.models import Unit

from .. import placements
from ..models import Asset, Placement, State


def _this_minute() -> datetime:
    return clock.now().replace(second=0)


class MoveForm(ActionForm):
    field_order = ["unit", "state"]

    since = MomentField(label=_("Since"), initial=_this_minute, help_text=_("It may be in the past."))

    def __init__(self, request: Request, asset: Asset) -> None:
        super().__init__(request, initial={"state": asset.state})
        self.asset = asset

    def perform(self) -> Asset:
        placements.move(self.asset, self.user, **self.cleaned_data)
        return self.asset


class StateForm(MoveForm):
    state = forms.ChoiceField(label=_("State"), choices=State.choices, widget=forms.RadioSelect)


class TransferForm(MoveForm):
    unit = forms.ModelChoiceField(
        Unit.objects.all(), label=_("Receiving unit"), help_text=_("Only units where you are an officer are listed.")
    )


class PlacementForm(TrackedForm):
    class Meta(TrackedForm.Meta):
        model = Placement
        fields = ["unit", "state", "since"]

    def __init__(self, request: Request, instance: Placement) -> None:
        super().__init__(request, instance=instance)
        if instance.since is None:
            del self.fields["since"]
        else:
            self.fields["since"].required = True

    def perform(self) -> Asset:
        placements.correct(self.edited(), self.user)
        return self.instance.asset


class WithdrawForm(ActionForm):
    def __init__(self, request: Request, placement: Placement) -> None:
        super().__init__(request)
        self.placement = placement

    def perform(self) -> Asset:
        placements.withdraw(self.placement, self.user)
        return self.placement.asset
