"""Signing in: the password, then a code from those who have a second factor."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from ...models import User
from .. import interrupted_forms, second_factor
from ..forms.second_factor import CodeForm

TIME_FOR_CODE = timedelta(minutes=10)
_SALT = "password-accepted"


def _state(person: User) -> str:
    """Changes with the password and with every sign-in, so that a ticket serves once."""
    return salted_hmac(_SALT, f"{person.password} {person.last_login}", algorithm="sha256").hexdigest()


def _holder(ticket: str) -> User | None:
    try:
        pk, state = signing.loads(ticket, salt=_SALT, max_age=TIME_FOR_CODE)
    except signing.BadSignature:
        return None
    person = User.objects.filter(pk=pk, is_active=True, second_factor__isnull=False).first()
    return person if person and constant_time_compare(state, _state(person)) else None


class SignIn(LoginView):
    """The sign-in page. Between its two steps there is no session, only a signed ticket in the form."""

    template_name = "units/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context) | self._carried() | {"nobody_yet": not User.objects.exists()}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not (ticket := request.POST.get("ticket")):
            return super().post(request, *args, **kwargs)
        if not (person := _holder(ticket)):
            messages.warning(request, _("That took too long. Sign in again."))
            return self.render_to_response(self.get_context_data(form=AuthenticationForm(request)))
        form = CodeForm(person, request.POST)
        if not form.is_valid():
            return self._ask_for_code(form, ticket)
        if second_factor.needs_setting_up_again(person):
            messages.warning(request, _("Set up the app again under My account, before your recovery codes run out."))
        elif (left := form.cleaned_data["code"]) is not None:
            text = _("Recovery codes left: %(left)s. You can get new ones under My account.")
            messages.warning(request, text % {"left": left})
        return self._let_in(person)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        person: Any = form.get_user()
        if second_factor.is_on(person):
            return self._ask_for_code(CodeForm(person), signing.dumps([person.pk, _state(person)], salt=_SALT))
        return self._let_in(person)

    def _carried(self) -> dict[str, str]:
        return {"typed": self.request.POST.get("typed", ""), "next": self.get_redirect_url()}

    def _ask_for_code(self, form: CodeForm, ticket: str) -> HttpResponse:
        return render(self.request, "units/sign_in_code.html", {"form": form, "ticket": ticket} | self._carried())

    def _let_in(self, person: User) -> HttpResponse:
        login(self.request, person, backend="django.contrib.auth.backends.ModelBackend")
        if packed := self.request.POST.get("typed"):
            if typed := interrupted_forms.unpack(packed, person):
                return render(self.request, "units/send_again.html", {"typed": typed})
            messages.warning(
                self.request, _("The unsent form was not saved: it was somebody else's, or over a day old.")
            )
        return redirect(self.get_success_url())
