from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.choices import CallableChoiceIterator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.analysis.engine import Analysis, Period, Scope
from apps.core import clock
from apps.equipment.models import Asset, Loan
from apps.units.access import Request
from apps.units.editing import ActionForm
from apps.units.models import Unit

from .. import loans
from ..overview import Overview


class LendForm(ActionForm):
    asset = forms.ModelChoiceField(
        Asset.objects.all(),
        label=_("Asset to lend"),
        widget=forms.RadioSelect,
        error_messages={"invalid_choice": _("This asset is not in your units.")},
    )
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False, initial=lambda: clock.seconds(clock.now()))

    def __init__(self, request: Request, borrower: Unit) -> None:
        super().__init__(request)
        self.borrower = borrower
        # The list only helps to choose. Whether an asset can be lent is decided under the lock.
        widget: Any = self.fields["asset"].widget
        widget.choices = CallableChoiceIterator(lambda: self.offered)

    @cached_property
    def offered(self) -> list[tuple[int, str]]:
        scope = Scope(self.borrower)
        short = Overview(Analysis(scope, Period.chosen(scope, last=clock.today())), self.user).short
        return [
            (state.asset_id, f"{state.number}, {state.type_name} · {offer.lender.unit}")
            for station, shortages in short
            if station.unit == self.borrower
            for shortage in shortages
            for offer in shortage.offers
            if offer.may_book
            for state in offer.lender.spare
        ]

    def perform(self) -> Loan:
        # If it is refused, the page that says so offers what can be lent by then.
        self.data["seen"] = str(clock.seconds(clock.now()))  # type: ignore[index]
        return loans.lend(self.cleaned_data["asset"], self.borrower, self.user, self.cleaned_data["seen"])


class ReturnForm(ActionForm):
    def __init__(self, request: Request, loan: Loan) -> None:
        super().__init__(request)
        self.loan = loan

    @property
    def is_allowed(self) -> bool:
        return loans.is_officer_of_both(self.user, self.loan.lender_id, self.loan.placement.unit_id)

    def perform(self) -> Loan:
        if not loans.give_back(self.loan, self.user):
            raise ValidationError(gettext("That loan has ended, and the asset has been lent again since."))
        return self.loan
