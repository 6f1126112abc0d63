"""The pages beside the API: tokens, and the documentation."""

from datetime import date

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from apps.core import clock, logs
from apps.core.forms import DayField, DayPicker, TextField
from apps.units.access import Request
from apps.units.editing import ActionForm
from apps.units.models import User
from apps.units.views.people import changeable

from .models import Token


class TokenForm(ActionForm):
    duplicate = ("name", _("You already have a token with this name."))

    name = TextField(label=_("Name"), max_length=100, help_text=_("Which program will use it."))
    last_day = DayField(label=_("Valid until"), required=False, widget=DayPicker)
    read_only = forms.BooleanField(label=_("Read only"), required=False, initial=True)

    def clean_last_day(self) -> date | None:
        day: date | None = self.cleaned_data["last_day"]
        if day and day < clock.today():
            raise forms.ValidationError(gettext("This day has already passed."))
        return day

    def perform(self) -> str:
        token = Token(user=self.user, **self.cleaned_data)
        logs.event_once_stored("token-issued", user=self.user.username, name=token.name, read_only=token.read_only)
        return token.issue()


def _revoke(request: Request, owner: User) -> HttpResponse:
    if not request.POST["revoke"].isdecimal():
        raise Http404
    token = get_object_or_404(Token, user=owner, pk=int(request.POST["revoke"][:18]))
    Token.objects.filter(pk=token.pk, revoked=None).update(revoked=clock.now(), revoked_by=request.user)
    logs.event("token-revoked", user=owner.username, by=request.user.username, name=token.name)
    messages.success(request, gettext("The token is revoked."))
    return redirect(request.path)


def _page(request: Request, owner: User, **context: object) -> HttpResponse:
    tokens = owner.tokens.select_related("revoked_by").order_by(F("revoked").desc(nulls_first=True), "-pk")
    return render(request, "api/tokens.html", {"owner": owner, "tokens": tokens} | context)


@never_cache
def own_tokens(request: Request) -> HttpResponse:
    if "revoke" in request.POST:
        return _revoke(request, request.user)
    form = TokenForm(request)
    # Shown in this very answer: a redirect would have to store the secret on the way.
    return _page(request, request.user, secret=form.submit(), form=form)


def person_tokens(request: Request, person_id: int) -> HttpResponse:
    person = changeable(request, person_id)
    return _revoke(request, person) if "revoke" in request.POST else _page(request, person)


@login_not_required
def docs(request: HttpRequest) -> HttpResponse:
    # Without validatorUrl, Swagger would fetch a badge from outside.
    swagger = {"url": reverse("api:openapi-json"), "layout": "BaseLayout", "deepLinking": True, "validatorUrl": None}
    return render(request, "api/docs.html", {"swagger": swagger})
