"""Forms that set up, ask for and remove the second factor."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ...access import Request
from ...editing import ActionForm
from ...models import User
from .. import people, second_factor
from .people import AboutPerson, password_field


def code_field(**attributes: Any) -> forms.CharField:
    attributes |= {"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false", "class": "medium"}
    return forms.CharField(label=_("One-time code"), max_length=40, widget=forms.TextInput(attributes))


def _code_hint() -> str:
    text = gettext("Six digits from your authenticator app, or a recovery code. The server's clock shows %(time)s.")
    return text % {"time": f"{timezone.localtime():%H:%M:%S}"}


class CodeForm(forms.Form):
    code = code_field(autofocus=True)

    def __init__(self, person: User, data: Any = None) -> None:
        super().__init__(data)
        self.person = person
        is_lost = second_factor.needs_setting_up_again(person)
        self.fields["code"].help_text = second_factor.only_recovery_codes(person) if is_lost else _code_hint()

    def clean_code(self) -> int | None:
        return second_factor.verify(self.person, self.cleaned_data["code"])


class PasswordForm(forms.Form):
    current = password_field(_("Current password"), fill="current-password")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request

    def clean_current(self) -> None:
        people.confirm_password(self.request, self.cleaned_data["current"])


class PasswordAndCodeForm(PasswordForm):
    code = code_field()

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.person = request.user
        self.fields["code"].help_text = _code_hint()

    def clean_code(self) -> None:
        # A mistyped password must not spend a recovery code.
        if "current" not in self.errors:
            second_factor.verify(self.person, self.cleaned_data["code"])


class EnrolmentForm(ActionForm):
    duplicate = (None, _("The second factor is already on."))

    code = code_field(inputmode="numeric")

    def __init__(self, request: Request, secret: str) -> None:
        super().__init__(request)
        self.is_bound = "offer" in request.POST
        self.secret, self.session_key = secret, request.session.session_key

    def clean_code(self) -> int:
        return second_factor.first_step(self.secret, self.cleaned_data["code"])

    def perform(self) -> list[str]:
        return second_factor.turn_on(self.user, self.secret, self.cleaned_data["code"], self.session_key)


class FactorResetForm(AboutPerson):
    def perform(self) -> User:
        second_factor.turn_off(self.person, self.user)
        return self.person
